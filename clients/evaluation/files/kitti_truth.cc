#include "clients/evaluation/files/kitti_truth.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "clients/evaluation/files/kitti_labels.h"
#include "clients/evaluation/rules.h"
#include "clients/recordings/open_recording.h"
#include "clients/recordings/text/text_file.h"
#include "engine/sensors/geodetic_frame.h"

namespace sightline::eval::internal {
namespace {

constexpr double kHalfViewRad = Radians(39);  // The camera's.

int CountPoints(const KittiLabel& label, const PointCloud& cloud) {
  const Vec2 forward = Direction(label.box.heading_rad);
  return static_cast<int>(std::ranges::count_if(cloud.points, [&](const CloudPoint& point) {
    const Vec2 offset = Vec2{point.x, point.y} - label.box.centre;
    return std::abs(Dot(forward, offset)) <= label.box.length_m / 2 &&
           std::abs(Cross(forward, offset)) <= label.box.width_m / 2 &&
           std::abs(point.z - label.z_m) <= label.height_m / 2;
  }));
}

// Estimates the velocity error of the GPS/INS log as the median velocity of the slow objects, which
// are assumed to be standing.
Vec2 DriftOf(const std::vector<TrueObject>& objects) {
  constexpr size_t kMinObjects = 3;
  std::vector<Vec2> slow;
  for (const TrueObject& object : objects) {
    if (Norm(object.velocity_mps) < kMovingMps) slow.push_back(object.velocity_mps);
  }
  if (slow.size() < kMinObjects) return {};
  const auto median = [&slow](double Vec2::*axis) {
    std::ranges::sort(slow, {}, axis);
    return (slow[(slow.size() - 1) / 2].*axis + slow[slow.size() / 2].*axis) / 2;
  };
  return {median(&Vec2::x), median(&Vec2::y)};
}

class TruthBuilder {
 public:
  explicit TruthBuilder(KittiLabels labels) : labels_(std::move(labels)) {}

  absl::Status Add(const Record& record) {
    if (const auto* cloud = std::get_if<PointCloud>(&record)) {
      AddScan(*cloud);
    } else if (const auto* geodetic = std::get_if<GeodeticPose>(&record)) {
      const absl::StatusOr<TimedPose> pose = frame_.ToLocal(*geodetic);
      if (!pose.ok()) return pose.status();
      log_.push_back(*pose);
    } else if (const auto* warning = std::get_if<RecordingWarning>(&record)) {
      return absl::DataLossError(warning->message);
    }
    return absl::OkStatus();
  }

  bool has_trajectory() const { return log_.size() >= 2; }

  Truth Finish() {
    for (int i = 0; i < truth_.scans.size(); ++i) {
      TrueScan& scan = truth_.scans[i];
      scan.world_from_sensor = SensorPoseAt(scan.time_s);
      scan.world_from_sensor_at_end = SensorPoseAt(scan.time_s + scan.until_end_s);
      for (const KittiLabel& label : labels_.frames[i].labels) {
        paths_[label.id][i] =
            scan.world_from_sensor * Vec3{label.box.centre.x, label.box.centre.y, label.z_m};
      }
    }
    for (int i = 0; i < truth_.scans.size(); ++i) {
      TrueScan& scan = truth_.scans[i];
      const Quaternion to_sensor = Inverse(scan.world_from_sensor).orientation;
      for (TrueObject& object : scan.objects) {
        object.velocity_mps = Rotate(to_sensor, VelocityOf(object.id, i)).xy();
      }
      scan.drift_mps = DriftOf(scan.objects);
    }
    return truth_;
  }

 private:
  void AddScan(const PointCloud& cloud) {
    if (truth_.scans.empty()) start_ = cloud.start_time;
    const KittiFrame& frame = labels_.frames[static_cast<int>(truth_.scans.size())];
    const double half_turn_s = ToSeconds(cloud.end_time - cloud.start_time) / 2;
    TrueScan scan = {.time_s = ToSeconds(cloud.start_time - start_) + half_turn_s,
                     .until_end_s = half_turn_s,
                     .is_unlabelled = frame.is_unlabelled};
    for (const KittiLabel& label : frame.labels) {
      scan.objects.push_back(
          {label.id, label.object_class, label.box, {}, CountPoints(label, cloud)});
    }
    truth_.scans.push_back(scan);
  }

  // Interpolates the log. It may not span the first and the last scan, so its ends are
  // extrapolated.
  Pose SensorPoseAt(double time_s) const {
    const TimeNs time = start_ + FromSeconds(time_s);
    const auto after =
        std::ranges::lower_bound(log_.begin() + 1, log_.end() - 1, time, {}, &TimedPose::time);
    const TimedPose& before = *std::prev(after);
    const double share = ToSeconds(time - before.time) / ToSeconds(after->time - before.time);
    return Interpolate(before.world_from_vehicle, after->world_from_vehicle, share) *
           Inverse(labels_.sensor_from_imu);
  }

  // Labels jitter, so the velocity is the least-squares slope over the neighbouring scans.
  Vec3 VelocityOf(int id, int scan) const {
    constexpr int kReachScans = 4;
    const std::map<int, Vec3>& path = paths_.at(id);
    const std::vector<std::pair<int, Vec3>> near(path.lower_bound(scan - kReachScans),
                                                 path.upper_bound(scan + kReachScans));
    if (near.size() < 2) return {};
    double mean_s = 0;
    for (const auto& [i, position] : near) mean_s += truth_.scans[i].time_s / near.size();
    Vec3 moment;
    double spread_s2 = 0;
    for (const auto& [i, position] : near) {
      const double offset_s = truth_.scans[i].time_s - mean_s;
      moment = moment + offset_s * position;
      spread_s2 += offset_s * offset_s;
    }
    return 1 / spread_s2 * moment;
  }

  KittiLabels labels_;
  GeodeticFrame frame_;
  std::vector<TimedPose> log_;  // Of the inertial unit.
  TimeNs start_ = 0;
  std::map<int, std::map<int, Vec3>> paths_;  // World positions by id and scan.
  Truth truth_ = {.half_view_rad = kHalfViewRad};
};

}  // namespace

absl::StatusOr<Truth> ReadKittiTruth(const std::filesystem::path& drive) {
  absl::StatusOr<KittiLabels> labels = ReadKittiLabels(drive);
  if (!labels.ok()) return labels.status();
  const absl::StatusOr<std::unique_ptr<Recording>> recording = OpenRecording(drive);
  if (!recording.ok()) return recording.status();

  TruthBuilder builder(*std::move(labels));
  Record record;
  absl::StatusOr<bool> more;
  while ((more = (*recording)->Next(&record)).value_or(false)) {
    if (absl::Status status = builder.Add(record); !status.ok()) return status;
  }
  if (!more.ok()) return more.status();
  if (!builder.has_trajectory()) return FileError(drive / "oxts", "holds fewer than two poses");
  return builder.Finish();
}

}  // namespace sightline::eval::internal

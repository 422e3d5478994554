#include "clients/recordings/overrides.h"

#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "absl/strings/str_cat.h"
#include "clients/recordings/poses/pose_file.h"
#include "clients/recordings/queued_recording.h"
#include "engine/sensors/packet_assembler.h"

namespace sightline::internal {
namespace {

class RecordingWithOverrides final : public QueuedRecording {
 public:
  // `assembler` is needed only for packets with untimed poses, to find the end time of each scan.
  RecordingWithOverrides(RecordingInfo info, std::unique_ptr<Recording> recording,
                         std::optional<PoseFile> poses, std::unique_ptr<PacketAssembler> assembler,
                         TimeNs pose_time_offset, const PoseConvention& own_convention,
                         bool all_poses)
      : QueuedRecording(std::move(info)),
        recording_(std::move(recording)),
        poses_(std::move(poses)),
        assembler_(std::move(assembler)),
        pose_time_offset_(pose_time_offset),
        own_convention_(own_convention),
        converter_(own_convention),
        all_poses_(all_poses) {}

 private:
  absl::StatusOr<bool> Advance() override {
    Record record;
    absl::StatusOr<bool> more = recording_->Next(&record);
    if (!more.value_or(false)) {
      if (poses_) QueueLastPoses();
    } else if (!poses_ || std::holds_alternative<RecordingWarning>(record)) {
      if (absl::Status status = QueueConverted(std::move(record)); !status.ok()) return status;
    } else if (const auto* cloud = std::get_if<PointCloud>(&record)) {
      if (cloud->sensor == 0) QueuePoseOfScan(cloud->end_time);
      QueuePosesPast(cloud->end_time);
      Queue(std::move(record));
    } else if (const auto* image = std::get_if<GreyImage>(&record)) {
      QueuePosesPast(image->time);
      Queue(std::move(record));
    } else if (const auto* batch = std::get_if<PacketBatch>(&record)) {
      if (assembler_ && batch->front().sensor == 0) FindScans(*batch);
      QueuePosesPast(batch->back().arrival_time);
      Queue(std::move(record));
    }
    return more;
  }

  // Fails if the convention cannot be that of the recording's kind of poses.
  absl::Status QueueConverted(Record record) {
    const PoseConvention& own = own_convention_;
    if (auto* fix = std::get_if<GeodeticPose>(&record)) {
      if (own.camera || own.inverse || own.w_first || own.scale != 1) {
        return InapplicableConvention(
            "--pose-scale, or --pose-convention camera, inverse or w-first,", "geodetic poses");
      }
      *fix = converter_.Convert(*fix);
    } else if (auto* timed = std::get_if<TimedPose>(&record); timed && own != PoseConvention()) {
      if (own.degrees) return DegreesDoNotApply();
      const absl::StatusOr<Pose> pose = converter_.Convert(timed->world_from_vehicle);
      if (!pose.ok()) {
        Warn(pose.status().message());
        return absl::OkStatus();
      }
      timed->world_from_vehicle = *pose;
    }
    Queue(std::move(record));
    return absl::OkStatus();
  }

  void QueuePosesPast(TimeNs time) {
    const std::vector<TimedPose>& poses = poses_->timed;
    while (next_ < poses.size() &&
           (next_ == 0 || poses[next_ - 1].time + pose_time_offset_ <= time)) {
      Queue(poses[next_++]);
    }
  }

  void QueuePoseOfScan(TimeNs end_time) {
    const Table<Pose>& poses = poses_->per_scan;
    if (scans_ < poses.size() && poses[scans_]) Queue(TimedPose{end_time, *poses[scans_]});
    ++scans_;
  }

  void FindScans(const PacketBatch& batch) {
    for (const Packet& packet : batch) {
      // The server warns of the packets that it refuses.
      assembler_->Add(BytesOf(packet.payload), packet.arrival_time).IgnoreError();
      while (assembler_->TakeScan(&scan_)) QueuePoseOfScan(scan_.end_time());
    }
  }

  void QueueLastPoses() {
    if (all_poses_) QueuePosesPast(std::numeric_limits<TimeNs>::max());
    if (assembler_) {
      assembler_->Flush();
      while (assembler_->TakeScan(&scan_)) QueuePoseOfScan(scan_.end_time());
    }
    if (!poses_->per_scan.empty() && poses_->per_scan.size() != scans_) {
      Warn(absl::StrCat("the pose file has ", poses_->per_scan.size(),
                        " rows without times, but there are ", scans_, " scans"));
    }
  }

  std::unique_ptr<Recording> recording_;
  std::optional<PoseFile> poses_;  // They replace the recording's.
  std::unique_ptr<PacketAssembler> assembler_;
  TimeNs pose_time_offset_;
  PoseConvention own_convention_;  // Of the recording's poses.
  PoseConverter converter_;
  bool all_poses_;
  size_t next_ = 0;  // Among the timed poses.
  size_t scans_ = 0;
  Scan scan_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Recording>> ApplyOverrides(std::unique_ptr<Recording> recording,
                                                          const RecordingOptions& options,
                                                          bool poses_are_converted) {
  const bool has_convention = options.pose_convention != PoseConvention();
  if (!options.vehicle_from_sensor && !options.vehicle && options.pose_file.empty() &&
      !has_convention)
    return recording;
  RecordingInfo info = recording->info();
  if (options.vehicle) info.vehicle = *options.vehicle;
  if (options.vehicle_from_sensor) {
    // The other sensors keep their places relative to the first.
    const bool is_placed = info.mount_known || info.attitude_known;
    const Pose new_from_old =
        *options.vehicle_from_sensor * Inverse(is_placed ? info.vehicle_from_sensor : Pose());
    for (SensorInfo& other : info.other_sensors)
      other.vehicle_from_sensor = new_from_old * other.vehicle_from_sensor;
    info.vehicle_from_sensor = *options.vehicle_from_sensor;
    info.mount_known = true;
    info.attitude_known = false;
  }
  std::optional<PoseFile> poses;
  std::unique_ptr<PacketAssembler> assembler;
  Warnings warnings;
  if (!options.pose_file.empty()) {
    absl::StatusOr<PoseFile> file =
        ReadPoseFile(options.pose_file, options.pose_convention, &warnings);
    if (!file.ok()) return file.status();
    poses = *std::move(file);
    info.has_poses = true;
    info.poses_of_sensor = !options.vehicle_from_sensor;
    info.vehicle_from_pose_source = {};
  }
  if (has_convention && !info.has_poses && !options.no_poses) {
    warnings.push_back(
        "--pose-convention and --pose-scale have no effect, since the recording has no poses; "
        "--poses gives some");
  }
  if (poses && poses->timed.empty() && !info.sensor_model.empty()) {
    auto created = PacketAssembler::Create(info.sensor_model, info.calibration);
    if (!created.ok()) return created.status();
    assembler = *std::move(created);
  }
  auto overridden = std::make_unique<RecordingWithOverrides>(
      std::move(info), std::move(recording), std::move(poses), std::move(assembler),
      options.pose_time_offset, poses_are_converted ? PoseConvention() : options.pose_convention,
      options.all_poses);
  for (const std::string& warning : warnings) overridden->Warn(warning);
  return overridden;
}

}  // namespace sightline::internal

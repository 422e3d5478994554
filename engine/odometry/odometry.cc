#include "engine/odometry/odometry.h"

#include <algorithm>
#include <array>
#include <bit>

namespace sightline {

void Odometry::Clear() {
  scans_ = 0;
  unsure_ = false;
  previous_.reset();
  map_.Clear();
}

// A scan is aligned as a rigid whole, which gives the pose at its middle. The first two are not yet
// deskewed, and give only the motion from the end of one to the end of the other.
void Odometry::Predict(const Scan& scan, const Pose& first_world_from_sensor) {
  scans_ = std::min(scans_ + 1, 3);
  const TimeNs time =
      scan.end_time() - (scans_ < 3 ? 0 : (scan.end_time() - scan.start_time()) / 2);
  if (scans_ == 1) {
    present_ = {time, first_world_from_sensor};
  } else if (time > present_.time) {
    // A speed is not trusted for longer than this.
    constexpr TimeNs kMaxCoastNs = 2 * kNsPerSecond;
    const Pose predicted = poses_.At(std::min(time, present_.time + kMaxCoastNs));
    previous_ = present_;
    present_ = {time, predicted};
  }
  FillPoses();
}

void Odometry::FillPoses() {
  // Two poses an instant apart, as from a scan sent twice, would give a wild speed.
  constexpr TimeNs kMinIntervalNs = 10'000'000;
  poses_.Clear();
  if (previous_ && present_.time - previous_->time >= kMinIntervalNs)
    poses_.Add(*previous_).IgnoreError();
  if (!poses_.Add(present_).ok()) poses_.Add({present_.time, Pose()}).IgnoreError();
}

void Odometry::Correct(const PlacedScan& scan, const Clusters& clusters,
                       std::span<const TrackedBox> boxes) {
  constexpr double kKnownSpeedReachM = 1.5;
  constexpr double kUnknownSpeedReachM = 4.5;  // At 45 m/s and 10 Hz.
  if (scans_ == 1) return;
  finder_.Find(scan, clusters, &landmarks_);
  const Pose guess =
      matcher_.Match(previous_landmarks_, landmarks_, scan.origin().xy(),
                     just_started() || unsure_ ? kUnknownSpeedReachM : kKnownSpeedReachM);
  moving_.assign(clusters.clusters.size(), 0);
  for (const int cluster : matcher_.moving_clusters()) moving_[cluster] = 1;
  MarkTrackedClusters(scan, clusters, boxes);
  Sample(scan, clusters);
  Thin();

  const MapAligner::Alignment alignment = aligner_.Align(samples_, scan.origin(), guess, &map_);
  unsure_ = alignment.unsure;
  // The first scan may have been part of a turn. Until a speed is known, each scan is a first one.
  if (unsure_ && just_started()) scans_ = 1;
  Pose& pose = present_.world_from_vehicle;
  pose = alignment.correction * Pose{pose.position - scan.origin(), pose.orientation};
  pose.position = pose.position + scan.origin();
  FillPoses();
}

void Odometry::MarkTrackedClusters(const PlacedScan& scan, const Clusters& clusters,
                                   std::span<const TrackedBox> boxes) {
  for (int index = 0; index < clusters.clusters.size(); ++index) {
    const std::span<const int32_t> members = clusters.MembersOf(clusters.clusters[index]);
    const Volume& middle = clusters.volumes[members[members.size() / 2]];
    const TimeNs time = scan.time + FromSeconds(scan.fan.columns[middle.column].time_s);
    const Vec2 place = scan.ToWorld(middle.x, middle.y);
    for (const TrackedBox& tracked : boxes) {
      const Box box = tracked.BoxAt(time);
      if (Norm(place - box.centre) < box.length_m + box.width_m &&
          Overlap(box, {place, box.heading_rad, 2 * tracked.margin_m, 2 * tracked.margin_m})) {
        moving_[index] = 1;
      }
    }
  }
}

void Odometry::Remember(const PlacedScan& scan, const Clusters& clusters) {
  if (scans_ < 3) map_.Clear();
  finder_.Find(scan, clusters, &previous_landmarks_);
  moving_.clear();
  for (const Cluster& cluster : clusters.clusters)
    moving_.push_back(cluster.kept_out_of_grid() ? 1 : 0);
  Sample(scan, clusters);
  map_.BeginScan();
  for (const MapPoint& sample : samples_) map_.Add(scan.origin() + sample.position, sample.ground);
}

void Odometry::Sample(const PlacedScan& scan, const Clusters& clusters) {
  constexpr float kMaxSampleRangeM = 80;
  // Columns are skipped only while the gap that this leaves is small.
  constexpr float kSpacingM = 0.2F;
  constexpr int kMaxStride = 8;
  samples_.clear();
  for (int column = 0; column < scan.columns(); ++column) {
    const int stride = 1 << std::countr_zero(static_cast<unsigned>(column | kMaxStride));
    const float first_m =
        stride == kMaxStride ? 0 : kSpacingM / (2 * stride * std::abs(scan.fan.step_rad));
    const int first_cell = column * scan.cells_per_column();
    for (int cell = first_cell; cell < first_cell + scan.rings; ++cell) {
      const float range_m = scan.range_m[cell];
      if (range_m <= first_m || range_m > kMaxSampleRangeM ||
          scan.point_class[cell] == PointClass::kDiscarded)
        continue;
      const bool raised = scan.point_class[cell] == PointClass::kRaised;
      if (raised) {
        const int cluster = clusters.volumes[clusters.volume_of_cell[cell]].cluster;
        if (cluster == kNoIndex || moving_[cluster] != 0) continue;
      }
      samples_.push_back({{scan.x[cell], scan.y[cell], scan.z[cell]}, !raised});
    }
  }
}

void Odometry::Thin() {
  constexpr std::array<double, 2> kWanted = {6000, 1600};  // Raised, ground.
  const auto worth = [](const MapPoint& sample) { return std::min(Norm(sample.position), 30.0); };
  std::array<double, 2> totals = {};
  for (const MapPoint& sample : samples_) totals[sample.ground ? 1 : 0] += worth(sample);
  std::array<double, 2> due = {};
  std::erase_if(samples_, [&](const MapPoint& sample) {
    const int kind = sample.ground ? 1 : 0;
    due[kind] += worth(sample) * kWanted[kind] / totals[kind];
    if (due[kind] < 1) return true;
    due[kind] = std::fmod(due[kind], 1.0);
    return false;
  });
}

}  // namespace sightline

#include "engine/ego/odometry.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>

namespace sightline {

void Odometry::Restore(State state) {
  scans_ = state.scans;
  unsure_ = state.unsure;
  previous_ = state.previous;
  present_ = state.present;
  previous_landmarks_ = std::move(state.landmarks);
  map_.Restore(state.map);
  FillPoses();
}

void Odometry::Clear() {
  scans_ = 0;
  unsure_ = false;
  previous_.reset();
  map_.Clear();
}

// A scan is aligned as a rigid whole, which gives the pose at its middle. The first two are not yet
// deskewed, and give only the motion from the end of one to the end of the other.
void Odometry::Predict(TimeNs scan_start, TimeNs scan_end, const Pose& first_world_from_sensor) {
  scans_ = std::min(scans_ + 1, 3);
  const TimeNs time = scan_end - (scans_ < 3 ? 0 : (scan_end - scan_start) / 2);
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

void Odometry::Correct(const SensorFrame& frame, std::span<const TrackedBox> boxes) {
  constexpr double kKnownSpeedReachM = 1.5;
  constexpr double kUnknownSpeedReachM = 4.5;  // At 45 m/s and 10 Hz.
  if (scans_ == 1) return;
  moving_.assign(frame.clusters.size(), 0);
  finder_.Find(frame, frame.clusters, moving_, &landmarks_);
  const Pose guess =
      matcher_.Match(previous_landmarks_, landmarks_, frame.origin().xy(),
                     just_started() || unsure_ ? kUnknownSpeedReachM : kKnownSpeedReachM);

  for (const int cluster : matcher_.moving_clusters()) moving_[cluster] = 1;
  MarkTrackedClusters(frame, boxes);
  TakeStationarySamples(frame, frame.clusters);
  Thin();

  const MapAligner::Alignment alignment = aligner_.Align(samples_, frame.origin(), guess, &map_);
  unsure_ = alignment.unsure;
  // The first scan may have been incomplete. Until a speed is known, each scan counts as the first.
  if (unsure_ && just_started()) scans_ = 1;
  Pose& pose = present_.world_from_vehicle;
  pose = alignment.correction * Pose{pose.position - frame.origin(), pose.orientation};
  pose.position = pose.position + frame.origin();
  FillPoses();
}

void Odometry::MarkTrackedClusters(const SensorFrame& frame, std::span<const TrackedBox> boxes) {
  for (int index = 0; index < frame.clusters.size(); ++index) {
    const std::span<const int32_t> members = frame.clusters.MembersOf(index);
    const Volume& middle = frame.volumes[members[members.size() / 2]];
    const TimeNs time = frame.TimeOf(middle);
    const Vec2 position = frame.ToWorld(middle.x, middle.y);
    for (const TrackedBox& tracked : boxes) {
      const Box box = tracked.BoxAt(time);
      if (Norm(position - box.centre) < box.length_m + box.width_m &&
          Overlap(box, {position, box.heading_rad, 2 * tracked.margin_m, 2 * tracked.margin_m})) {
        moving_[index] = 1;
      }
    }
  }
}

void Odometry::Remember(const SensorFrame& frame, const LabelledClusters& labelled) {
  if (scans_ < 3) map_.Clear();
  moving_.clear();
  for (const ClusterLabel& label : labelled.labels)
    moving_.push_back(label.kept_out_of_grid() ? 1 : 0);
  finder_.Find(frame, labelled.clusters, moving_, &previous_landmarks_);
  TakeStationarySamples(frame, labelled.clusters);
  map_.BeginScan();
  for (const MapPoint& sample : samples_) map_.Add(frame.origin() + sample.position, sample.ground);
}

void Odometry::TakeStationarySamples(const SensorFrame& frame, const Clusters& clusters) {
  samples_.clear();
  for (const SurfaceSample& sample : frame.surface_samples) {
    const bool ground = sample.volume == kNoIndex;
    if (!ground) {
      const int cluster = clusters.ClusterOf(sample.volume);
      if (cluster == kNoIndex || moving_[cluster] != 0) continue;
    }
    samples_.push_back({{sample.x, sample.y, sample.z}, ground});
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

#include "engine/movable/association/roadside_contact.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iterator>
#include <span>

#include "engine/movable/association/shape_templates.h"

namespace sightline {
namespace {

bool AreNeighbours(const SensorFrame& frame, int volume, int later_volume) {
  constexpr int kMaxBeamsApart = 4;
  constexpr float kMaxRangeStepM = 3;  // From a bumper to the roof.
  return frame.visibility->BeamsApart(volume, later_volume) <= kMaxBeamsApart &&
         std::abs(frame.volumes[later_volume].range_m - frame.volumes[volume].range_m) <=
             kMaxRangeStepM;
}

// Foliage and the tops of barriers also give false motion, but only a vehicle gives it from wheel
// height to window height.
bool HasVehicleSize(std::span<const Volume> volumes, std::span<const int32_t> run) {
  constexpr int kMinPoints = 40;
  constexpr float kMinSpanM = 1.3F;
  constexpr float kMaxBottomM = 0.6F;
  constexpr float kMinTopM = 1.2F;
  int points = 0;
  float bottom_m = kMaxRangeM;
  float top_m = 0;
  for (const int index : run) {
    points += volumes[index].points;
    bottom_m = std::min(bottom_m, volumes[index].bottom_m);
    top_m = std::max(top_m, volumes[index].top_m);
  }
  if (points < kMinPoints || bottom_m > kMaxBottomM || top_m < kMinTopM) return false;
  const Volume& first = volumes[run.front()];
  const Volume& last = volumes[run.back()];
  return Hypot(last.x - first.x, last.y - first.y) >= kMinSpanM;
}

}  // namespace

void RoadsideContact::DetachMovers(const SensorFrame& frame, std::span<const CellState> states,
                                   LabelledClusters* labelled) {
  const auto end_run = [&] {
    if (HasVehicleSize(frame.volumes, moved_)) {
      SplitOff({.motion = {MotionClass::kMovable, /*entered_share=*/1}}, labelled);
    }
    moved_.clear();
  };
  moved_.clear();
  for (int cluster = 0; cluster < labelled->clusters.size(); ++cluster) {
    const ClusterLabel label = labelled->labels[cluster];
    if (!label.stationary() || label.motion.entered_share == 0) continue;
    for (const int index : labelled->clusters.MembersOf(cluster)) {
      if (!HasMoved(states[index])) continue;
      if (!moved_.empty() && !AreNeighbours(frame, moved_.back(), index)) end_run();
      moved_.push_back(index);
    }
    end_run();
  }
  Commit(frame, labelled);
}

void RoadsideContact::ReturnRoadside(const SensorFrame& frame, std::span<const CellState> states,
                                     const RoadsideMap& roadside, LabelledClusters* labelled) {
  moved_.clear();
  for (int cluster = 0; cluster < labelled->clusters.size(); ++cluster) {
    if (labelled->labels[cluster].box == kNoIndex) continue;
    for (const int index : labelled->clusters.MembersOf(cluster)) {
      const Volume& volume = frame.volumes[index];
      // A barrier that the vehicle has just uncovered seems to have moved in too, but is lower.
      const bool surely_vehicle = HasMoved(states[index]) && volume.top_m > kMaxBarrierHeightM;
      if (!surely_vehicle && roadside.IsInLineWithRoadside(volume)) moved_.push_back(index);
    }
  }
  if (!moved_.empty()) SplitOff({}, labelled);
  Commit(frame, labelled);
}

void RoadsideContact::SplitOff(const ClusterLabel& label, LabelledClusters* labelled) {
  const std::span<const int32_t> before = labelled->clusters.cluster_of_volume();
  if (cluster_of_volume_.empty()) cluster_of_volume_.assign(before.begin(), before.end());
  for (const int index : moved_) cluster_of_volume_[index] = std::ssize(labelled->labels);
  labelled->labels.push_back(label);
}

void RoadsideContact::Commit(const SensorFrame& frame, LabelledClusters* labelled) {
  if (cluster_of_volume_.empty()) return;
  labelled->clusters.Assign(frame.volumes, cluster_of_volume_, std::ssize(labelled->labels));
  cluster_of_volume_.clear();
}

}  // namespace sightline

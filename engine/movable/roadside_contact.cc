#include "engine/movable/roadside_contact.h"

#include <algorithm>
#include <span>
#include <utility>

#include "engine/movable/shape_templates.h"

namespace sightline {
namespace {

// Volumes of one cluster that have moved in, and follow each other in the sweep.
class Run {
 public:
  bool IsContinuedBy(const Volume& volume) const {
    constexpr int kMaxColumnGap = 4;
    constexpr float kMaxRangeStepM = 3;  // From a bumper to the roof.
    return last_ != nullptr && volume.column - last_->column <= kMaxColumnGap &&
           std::abs(volume.range_m - last_->range_m) <= kMaxRangeStepM;
  }

  void Add(const Volume& volume) {
    if (first_ == nullptr) first_ = &volume;
    last_ = &volume;
    points_ += volume.points;
    bottom_m_ = std::min(bottom_m_, volume.bottom_m);
    top_m_ = std::max(top_m_, volume.top_m);
  }

  // Leaves and the top of a barrier flicker too, but not from the wheels to the windows.
  bool IsVehicle() const {
    constexpr int kMinPoints = 40;
    constexpr float kMinSpanM = 1.3F;
    constexpr float kMaxBottomM = 0.6F;
    constexpr float kMinTopM = 1.2F;
    return points_ >= kMinPoints && bottom_m_ <= kMaxBottomM && top_m_ >= kMinTopM &&
           Hypot(last_->x - first_->x, last_->y - first_->y) >= kMinSpanM;
  }

  bool Holds(const Volume& volume) const {
    return volume.moved_in && &volume >= first_ && &volume <= last_;
  }

 private:
  const Volume* first_ = nullptr;
  const Volume* last_ = nullptr;
  int points_ = 0;
  float bottom_m_ = kMaxRangeM;
  float top_m_ = 0;
};

void DetachIfVehicle(const Run& run, std::span<const int32_t> members, Clusters* clusters) {
  if (!run.IsVehicle()) return;
  for (const int index : members) {
    Volume& volume = clusters->volumes[index];
    if (run.Holds(volume)) volume.cluster = static_cast<int32_t>(clusters->clusters.size());
  }
  clusters->clusters.push_back({.motion = MotionClass::kMovable, .entered_share = 1});
}

}  // namespace

void DetachMovers(Clusters* clusters) {
  const size_t count = clusters->clusters.size();
  for (size_t index = 0; index < count; ++index) {
    const Cluster& cluster = clusters->clusters[index];
    if (cluster.motion != MotionClass::kStationary || cluster.entered_share == 0) continue;
    const std::span<const int32_t> members = clusters->MembersOf(cluster);
    Run run;
    for (const int member : members) {
      const Volume& volume = clusters->volumes[member];
      if (!volume.moved_in) continue;
      if (!run.IsContinuedBy(volume)) DetachIfVehicle(std::exchange(run, {}), members, clusters);
      run.Add(volume);
    }
    DetachIfVehicle(run, members, clusters);
  }
  if (clusters->clusters.size() > count)
    clusters->Gather(static_cast<int>(clusters->clusters.size()));
}

void ReturnRoadside(const RoadsideMap& roadside, Clusters* clusters) {
  const int returned = static_cast<int>(clusters->clusters.size());
  bool any = false;
  for (const Cluster& cluster : clusters->clusters) {
    if (cluster.box == kNoIndex) continue;
    for (const int index : clusters->MembersOf(cluster)) {
      Volume& volume = clusters->volumes[index];
      // What a vehicle uncovers within its own box counts as having moved in.
      const bool surely_vehicle = volume.moved_in && volume.top_m > kMaxBarrierHeightM;
      if (surely_vehicle || !roadside.IsInLineWithRoadside(volume)) continue;
      volume.cluster = returned;
      any = true;
    }
  }
  if (any) clusters->Gather(returned + 1);
}

}  // namespace sightline

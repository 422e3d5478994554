#include "engine/frontend/ground/rough_ground.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace sightline {
namespace {

// The road's bump for the next ring, given that of the ring below and the bumps in the vehicle's
// track. It can only grow slowly, because that track leaves the road in a bend.
std::optional<float> FollowRoadBump(std::optional<float> below_m, std::span<float> track_bumps_m) {
  constexpr int kMinSamples = 15;
  constexpr float kGain = 0.3F;
  constexpr float kMaxGrowth = 1.5F;
  if (track_bumps_m.size() < kMinSamples) return below_m;
  const auto median = track_bumps_m.begin() + std::ssize(track_bumps_m) / 2;
  std::nth_element(track_bumps_m.begin(), median, track_bumps_m.end());
  if (!below_m) return *median;
  return *below_m + kGain * (std::min(*median, kMaxGrowth * *below_m) - *below_m);
}

}  // namespace

void RoughGroundFinder::Find(const DeskewedScan& scan,
                             std::span<const std::vector<RingSample>> rings,
                             std::vector<int32_t>* cells) {
  constexpr double kHalfTrackM = 1;
  constexpr float kMinBumpM = 0.003F;
  constexpr int kHalfStretch = 3;  // In samples.
  cells->clear();
  const Vec2 forward = Direction(Heading(scan.world_from_vehicle));
  const Vec2 vehicle = (scan.world_from_vehicle.position - scan.origin()).xy();
  std::optional<float> road_bump_m;
  for (int ring = 0; ring < scan.rings; ++ring) {
    const std::vector<RingSample>& samples = rings[ring];
    const int count = static_cast<int>(samples.size());
    bumps_m_.assign(count, 0);
    track_bumps_m_.clear();
    for (int i = 1; i + 1 < count; ++i) {
      bumps_m_[i] = std::abs(samples[i].z - (samples[i - 1].z + samples[i + 1].z) / 2);
      if (std::abs(Cross(forward, Vec2{samples[i].x, samples[i].y} - vehicle)) < kHalfTrackM)
        track_bumps_m_.push_back(bumps_m_[i]);
    }
    road_bump_m = FollowRoadBump(road_bump_m, track_bumps_m_);
    if (!road_bump_m) continue;
    const float limit_m = std::max(kMinBumpM, 2 * *road_bump_m);
    for (int i = kHalfStretch; i + kHalfStretch < count; ++i) {
      int bumps = 0;
      for (int j = -kHalfStretch; j <= kHalfStretch; ++j)
        bumps += bumps_m_[i + j] > limit_m ? 1 : 0;
      if (bumps > kHalfStretch)
        cells->push_back(samples[i].column * scan.cells_per_column() + ring);
    }
  }
}

}  // namespace sightline

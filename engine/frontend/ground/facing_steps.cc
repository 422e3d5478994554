#include "engine/frontend/ground/facing_steps.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "engine/core/scan.h"

namespace sightline {
namespace {

// The ground returns of one column, outward.
struct GroundReturns {
  // The nearest one that is at least `distance_m` before or after return i. Negative if there is
  // none.
  int Before(int i, float distance_m) const {
    int other = i - 1;
    while (other >= 0 && range_m[other] > range_m[i] - distance_m) --other;
    return other;
  }
  int After(int i, float distance_m) const {
    int other = i + 1;
    while (other < count && range_m[other] < range_m[i] + distance_m) ++other;
    return other < count ? other : -1;
  }

  int count = 0;
  std::array<float, Scan::kMaxRings> range_m;
  std::array<float, Scan::kMaxRings> z;
  std::array<int, Scan::kMaxRings> ring;
};

bool IsOnFace(const GroundReturns& ground, int i, const CurbOptions& options) {
  constexpr float kFaceDepthM = 0.12F;  // Range noise, and a rounded edge.
  constexpr float kMaxSpanM = 7;        // Over more than this, the road's line says too little.
  constexpr float kMaxFallSlope = 0.1F;
  constexpr float kPavementM = 0.6F;
  // The road's line is off by this much, and by more with distance.
  constexpr float kLevelWithinM = 0.025F;
  constexpr float kSlopeError = 0.008F;
  constexpr float kNoiseM = 0.01F;
  const int foot = ground.Before(i, kFaceDepthM);
  const int top = ground.After(i, kFaceDepthM);
  if (foot < 0 || top < 0 ||
      ground.z[i] < ground.z[foot] - kMaxFallSlope * (ground.range_m[i] - ground.range_m[foot]))
    return false;
  const float gap_m = ground.range_m[top] - ground.range_m[foot];
  const int road = ground.Before(foot, std::max(gap_m / 4, 1.0F));
  if (road < 0 || gap_m > kMaxSpanM) return false;
  const float slope =
      (ground.z[foot] - ground.z[road]) / (ground.range_m[foot] - ground.range_m[road]);
  const auto height_of = [&](int other) {
    return ground.z[other] - ground.z[foot] -
           slope * (ground.range_m[other] - ground.range_m[foot]);
  };
  const float height_m = height_of(top);
  if (height_m < options.min_facing_height_m || height_m > options.max_height_m) return false;
  // Between sparse rings, a return at the upper level may lie anywhere on the pavement.
  if (height_of(i) < kNoiseM || height_of(i) > height_m - (gap_m > 1 ? kNoiseM / 2 : 0))
    return false;
  const int pavement = ground.After(top, kPavementM);
  return pavement >= 0 &&
         std::abs(height_of(pavement) - height_m) <
             kLevelWithinM + kSlopeError * (ground.range_m[pavement] - ground.range_m[top]);
}

}  // namespace

void FindFacingSteps(const DeskewedScan& scan, const CurbOptions& options,
                     std::vector<int32_t>* cells) {
  cells->clear();
  GroundReturns ground;
  constexpr double kMaxSine = 0.5;  // Of a column's angle to the vehicle's axis.
  const Vec2 forward = Direction(Heading(scan.world_from_vehicle));
  for (int column = 0; column < scan.columns(); ++column) {
    const ColumnPose& pose = scan.sweep.columns[column];
    if (std::abs(Cross(forward, Vec2{pose.direction_x, pose.direction_y})) > kMaxSine) continue;
    const int first_cell = column * scan.cells_per_column();
    ground.count = 0;
    for (int ring = 0; ring < scan.rings; ++ring) {
      ground.range_m[ground.count] = scan.range_m[first_cell + ring];
      ground.z[ground.count] = scan.z[first_cell + ring];
      ground.ring[ground.count] = ring;
      ground.count += scan.point_class[first_cell + ring] == PointClass::kGround &&
                      scan.range_m[first_cell + ring] < options.max_range_m;
    }
    for (int i = 2; i + 2 < ground.count; ++i) {
      if (IsOnFace(ground, i, options)) cells->push_back(first_cell + ground.ring[i]);
    }
  }
}

}  // namespace sightline

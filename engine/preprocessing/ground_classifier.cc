#include "engine/preprocessing/ground_classifier.h"

#include <algorithm>
#include <array>

#include "engine/core/scan.h"

namespace sightline {

namespace {

// Steeper than about 50 degrees is a wall. Far away, where one ring meets a car's bumper and the
// next its bonnet, whatever is steeper than a road is.
float MaxRunPerRise(float range_m) { return std::clamp(range_m / 12 - 2, 0.8F, 4.0F); }

// For a return far below the one before it. Ground that falls away does not come back towards the
// sensor in the rings above.
bool IsMirrorImage(const PlacedScan& scan, int first_cell, int ring) {
  constexpr int kRingsAbove = 4;
  if (scan.intensity[first_cell + ring] > kWeakIntensity) return false;
  for (int above = ring + 1; above <= std::min(ring + kRingsAbove, scan.rings - 1); ++above) {
    const float range_m = scan.range_m[first_cell + above];
    if (range_m > 0 && range_m < scan.range_m[first_cell + ring]) return true;
  }
  return false;
}

}  // namespace

OptionList GroundOptions::List() {
  return {{"max_height_m", &max_height_m, 0.02, 1},
          {"max_foot_height_m", &max_foot_height_m, 0, 1},
          {"max_step_m", &max_step_m, 0.02, 1},
          {"max_slope_change", &max_slope_change, 0.01, 2},
          {"reflection_depth_m", &reflection_depth_m, 0.1, 10}};
}

GroundClassifier::GroundClassifier(const GroundOptions& options)
    : options_(options), surface_(options.max_step_m, options.max_slope_change) {}

void GroundClassifier::Classify(PlacedScan* scan) {
  scan->on_wall.assign(scan->cells(), 0);
  scan->height_m.resize(scan->cells());
  scan->point_class.resize(scan->cells());
  surface_.Clear();
  for (int column = 0; column < scan->columns(); ++column) Preclassify(column, scan);
  surface_.Estimate(*scan);
  for (int column = 0; column < scan->columns(); ++column) ClassifyByHeight(column, scan);
}

void GroundClassifier::Preclassify(int column, PlacedScan* scan) {
  constexpr float kRangeNoiseM = 0.05F;

  constexpr float kShelfRiseM = 0.1F;
  constexpr float kShelfDepthM = 2;
  constexpr float kTurnBackM = 0.3F;
  constexpr float kWheelM = 1;
  const float reflection_m = options_.reflection_depth_m;
  const float min_wall_m = options_.max_height_m;
  const int sector = GroundSurface::SectorOf(column, scan->columns());
  for (int slice = 0; slice < scan->slices; ++slice) {
    const int first_cell = (column * scan->slices + slice) * scan->rings;
    const float* range_m = &scan->range_m[first_cell];
    const float* z = &scan->z[first_cell];
    std::array<uint8_t, Scan::kMaxRings> rings;
    int count = 0;
    float last_z = scan->world_from_vehicle.position.z - scan->origin().z;
    for (int ring = 0; ring < scan->rings; ++ring) {
      if (range_m[ring] == 0) continue;
      if (z[ring] < last_z - reflection_m && IsMirrorImage(*scan, first_cell, ring)) continue;
      rings[count++] = ring;
      last_z = z[ring];
    }
    // What is level but high just behind a wall lies on top of it: a bonnet, a roof, a hedge.
    float shelf_z = 0;
    float shelf_ends_m = 0;
    for (int start = 0, end = 1; start < count; start = end++) {
      for (; end < count; ++end) {
        const float run_m = std::abs(range_m[rings[end]] - range_m[rings[end - 1]]);
        if (run_m >
            kRangeNoiseM + MaxRunPerRise(range_m[rings[end]]) * (z[rings[end]] - z[rings[end - 1]]))
          break;
      }
      const bool wall = z[rings[end - 1]] - z[rings[start]] > min_wall_m;
      if (wall) surface_.AddWall(sector, range_m[rings[start]], z[rings[start]], end - start);
      if (wall && range_m[rings[start]] > shelf_ends_m) {
        shelf_z = z[rings[start]] + min_wall_m + kShelfRiseM;
        shelf_ends_m = range_m[rings[start]] + kShelfDepthM;
      }
      // On the ground each ring lies beyond the one below. Where that turns round, the upper beam
      // has met a body or a ceiling, and the lower one may have ended on a wheel beneath it.
      const auto turns_back = [&](int i) {
        return i > 0 && i < count && range_m[rings[i]] < range_m[rings[i - 1]] - kTurnBackM;
      };
      // At a flat angle a wall's returns scatter in range, and only farther rings show it steep.
      const int ahead = rings[std::min(end + 1, count - 1)];
      const float rise_m = z[ahead] - z[rings[start]];
      const bool under_wall =
          rise_m > 2 * min_wall_m &&
          MaxRunPerRise(0) * rise_m > std::abs(range_m[ahead] - range_m[rings[start]]);
      const bool off_ground = under_wall || turns_back(start) ||
                              (turns_back(end) && z[rings[end]] < z[rings[end - 1]] + kWheelM);
      for (int i = start; i < end; ++i) {
        if (wall) {
          scan->on_wall[first_cell + rings[i]] = 1;
        } else if (!off_ground && (z[rings[i]] < shelf_z || range_m[rings[i]] > shelf_ends_m)) {
          surface_.AddCandidate(sector, range_m[rings[i]], z[rings[i]]);
        }
      }
    }
  }
}

void GroundClassifier::ClassifyByHeight(int column, PlacedScan* scan) const {
  const GroundSurface::Patch* patches =
      surface_.PatchesOf(GroundSurface::SectorOf(column, scan->columns()));
  const int count = scan->cells_per_column();
  const float* __restrict range_m = &scan->range_m[column * count];
  const float* __restrict z = &scan->z[column * count];
  const uint8_t* __restrict on_wall = &scan->on_wall[column * count];
  const uint8_t* __restrict intensity = &scan->intensity[column * count];
  float* __restrict height_m = &scan->height_m[column * count];
  PointClass* __restrict point_class = &scan->point_class[column * count];
  for (int i = 0; i < count; ++i) {
    const GroundSurface::Patch& patch = patches[surface_.BinOf(range_m[i])];
    height_m[i] = z[i] - (patch.offset + patch.slope * range_m[i]);
  }
  const float max_height_m = options_.max_height_m;
  const float max_foot_m = options_.max_foot_height_m;
  const float reflection_m = -options_.reflection_depth_m;
  for (int i = 0; i < count; ++i) {
    const bool raised = height_m[i] > (on_wall[i] != 0 ? max_foot_m : max_height_m);
    const float lowest_m = intensity[i] <= kWeakIntensity ? reflection_m : -kMaxRangeM;
    const PointClass usable = raised ? PointClass::kRaised : PointClass::kGround;
    const PointClass real = height_m[i] < lowest_m ? PointClass::kDiscarded : usable;
    point_class[i] = range_m[i] > 0 ? real : PointClass::kDiscarded;
  }
}

}  // namespace sightline

#ifndef SIGHTLINE_ENGINE_FRONTEND_GROUND_GROUND_OPTIONS_H_
#define SIGHTLINE_ENGINE_FRONTEND_GROUND_GROUND_OPTIONS_H_

#include <cstdint>

#include "engine/core/frame/volume.h"
#include "engine/core/geometry.h"
#include "engine/core/option.h"

namespace sightline {

// A return this faint, out of 255, may be rain, spray or a mirror image.
inline constexpr uint8_t kWeakIntensity = 12;

struct GroundOptions {
  // A return up to this height over the surface is ground.
  double max_height_m = 0.21;
  // At the foot of something steep, only returns up to this height are ground.
  double max_foot_height_m = 0.06;
  // The surface may rise by this much at once, as at a curb.
  double max_step_m = 0.14;
  // Over a metre, the surface's gradient may change by this much.
  double max_slope_change = 0.23;
  // A faint return this far below the surface is a mirror image.
  double reflection_depth_m = 0.6;

  OptionList List() {
    return {{"max_height_m", &max_height_m, 0.02, 1},
            {"max_foot_height_m", &max_foot_height_m, 0, 1},
            {"max_step_m", &max_step_m, 0.02, 1},
            {"max_slope_change", &max_slope_change, 0.01, 2},
            {"reflection_depth_m", &reflection_depth_m, 0.1, 10}};
  }
};

struct CurbOptions {
  // A curb is a step between these heights.
  double min_height_m = 0.04;
  double max_height_m = 0.28;
  // A step that faces the sensor must be this high, so that a speed bump is none.
  double min_facing_height_m = 0.11;
  // A ring that climbs a curb turns away from the road's arc by at least this angle.
  double min_angle_rad = Radians(20);
  // Such a ring rises by at least this much for each metre across the beams.
  double min_gradient = 0.07;
  // The ring lies on smooth road for at least this long at the curb's foot.
  double min_road_m = 0.8;
  // Curbs are looked for up to this distance.
  double max_range_m = 45;

  OptionList List() {
    return {{"min_height_m", &min_height_m, 0.02, 0.5},
            {"max_height_m", &max_height_m, min_height_m, 0.5},
            {"min_facing_height_m", &min_facing_height_m, 0.02, 0.5},
            {"min_angle_rad", &min_angle_rad, 0, kPi / 2},
            {"min_gradient", &min_gradient, 0, 10},
            {"min_road_m", &min_road_m, 0, 5},
            {"max_range_m", &max_range_m, 0, kMaxRangeM}};
  }
};

struct TerrainOptions {
  // Off-road only. Surface that departs from its line by more than this is critical.
  double max_flat_step_m = 0.07;
  // Off-road only. Surface that is steeper than this is critical.
  double max_flat_slope = 0.3;
  // Off-road only. The highest step that the vehicle can take. A higher one is an obstacle.
  double max_step_m = 0.25;
  // Off-road only. The steepest slope that the vehicle can take. A steeper one is an obstacle.
  double max_slope = 0.6;
  // Off-road only. A return this faint is discarded, unless a beam beside it confirms its range.
  int weak_intensity = kWeakIntensity;

  OptionList List() {
    return {{"max_step_m", &max_step_m, 0.05, 1},
            {"max_slope", &max_slope, 0.1, 1},
            {"max_flat_step_m", &max_flat_step_m, 0.02, max_step_m},
            {"max_flat_slope", &max_flat_slope, 0.05, max_slope},
            {"weak_intensity", &weak_intensity, 0, 255}};
  }
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_GROUND_GROUND_OPTIONS_H_

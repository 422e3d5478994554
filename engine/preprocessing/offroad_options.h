#ifndef SIGHTLINE_ENGINE_PREPROCESSING_OFFROAD_OPTIONS_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_OFFROAD_OPTIONS_H_

#include "engine/core/option.h"
#include "engine/core/placed_scan.h"

namespace sightline {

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

struct RegionOptions {
  // Off-road only. Neighbouring returns join within this distance, plus the gap between beams.
  double max_distance_m = 0.5;
  // Off-road only. A region grows past this many beams that gave no return, or met something else.
  int max_skipped_beams = 5;

  OptionList List() {
    return {{"max_distance_m", &max_distance_m, 0.05, 3},
            {"max_skipped_beams", &max_skipped_beams, 0, 30}};
  }
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_OFFROAD_OPTIONS_H_

#ifndef SIGHTLINE_ENGINE_MOVABLE_EXPRESSWAY_OPTIONS_H_
#define SIGHTLINE_ENGINE_MOVABLE_EXPRESSWAY_OPTIONS_H_

#include "engine/core/option.h"

namespace sightline {

// How the expressway profile finds its carriageway, and follows what is on it.
struct ExpresswayOptions {
  // The roadside is remembered for this many scans, the present one included.
  int fused_scans = 6;
  // The roadside is looked for up to this far to each side.
  double side_reach_m = 30;
  // A roadside this far to the side of the last one found is not its continuation.
  double max_side_step_m = 4.5;
  // A cluster continues a track only above this similarity: one over the sum of the squared
  // distances between their four boundaries, in cells of the raster.
  double min_similarity = 0.005;

  OptionList List() {
    return {{"fused_scans", &fused_scans, 1, 50},
            {"side_reach_m", &side_reach_m, 5, 80},
            {"max_side_step_m", &max_side_step_m, 0.5, 50},
            {"min_similarity", &min_similarity, 1e-4, 1}};
  }
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_EXPRESSWAY_OPTIONS_H_

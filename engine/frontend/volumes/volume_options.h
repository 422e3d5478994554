#ifndef SIGHTLINE_ENGINE_FRONTEND_VOLUMES_VOLUME_OPTIONS_H_
#define SIGHTLINE_ENGINE_FRONTEND_VOLUMES_VOLUME_OPTIONS_H_

#include "engine/core/option.h"

namespace sightline {

struct CompressionOptions {
  // Returns of one column within this range of each other share a stack.
  double range_step_m = 0.2;
  // A stack has 64 levels; the top one takes everything above.
  double level_height_m = 0.2;
  // Returns farther apart in height than this, plus the gap between rings, are separate volumes.
  double max_gap_m = 0.4;

  OptionList List() {
    return {{"range_step_m", &range_step_m, 0.05, 1},
            {"level_height_m", &level_height_m, 0.1, 1},
            {"max_gap_m", &max_gap_m, 0, 5}};
  }
};

struct DensityOptions {
  // A lone return is kept if this many returns, itself included, lie within about half a metre.
  int min_neighbours = 3;
  // Faint returns are kept only where there are as many as a surface of this area would give.
  // Near the sensor that is dozens, which rain and spray do not reach.
  double min_faint_area_m2 = 0.015;

  OptionList List() {
    return {{"min_neighbours", &min_neighbours, 1, 100},
            {"min_faint_area_m2", &min_faint_area_m2, 0, 1}};
  }
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_VOLUMES_VOLUME_OPTIONS_H_

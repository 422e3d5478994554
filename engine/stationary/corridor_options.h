#ifndef SIGHTLINE_ENGINE_STATIONARY_CORRIDOR_OPTIONS_H_
#define SIGHTLINE_ENGINE_STATIONARY_CORRIDOR_OPTIONS_H_

#include "engine/core/option.h"

namespace sightline {

struct CorridorOptions {
  double length_m = 60;         // Along the path.
  double element_length_m = 1;  // Of one step along the path.
  double reach_m = 10;          // To either side of the path.
  // A curb continues across a gap up to this long, where no ring happened to climb it.
  double max_curb_gap_m = 4;
  // Road that a tracked vehicle has driven over counts towards clear_until_m for this long.
  double driven_over_lifetime_s = 5;

  OptionList List() {
    return {{"length_m", &length_m, 1, 200},
            {"element_length_m", &element_length_m, 0.2, 10},
            {"reach_m", &reach_m, 3, 30},
            {"max_curb_gap_m", &max_curb_gap_m, 0, 20},
            {"driven_over_lifetime_s", &driven_over_lifetime_s, 0, 20}};
  }
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_CORRIDOR_OPTIONS_H_

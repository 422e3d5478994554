#ifndef SIGHTLINE_ENGINE_MOTION_MOTION_OPTIONS_H_
#define SIGHTLINE_ENGINE_MOTION_MOTION_OPTIONS_H_

#include "engine/core/option.h"

namespace sightline {

struct MotionOptions {
  // Something in a place not seen before is stationary once it has stayed this long.
  double appeared_settles_s = 0.58;
  // Something that moved in needs this long, since a long vehicle fills a cell for a while.
  double entered_settles_s = 1.5;
  // A cluster is movable if this share of its returns has moved in.
  double movable_share = 0.3;
  // A cluster is stationary if this share of its returns has settled, and little has moved in.
  double stationary_share = 0.6;
  // Clusters outside these limits are no road users.
  int min_points = 5;
  double max_length_m = 26;
  double max_height_m = 4.6;
  double max_range_m = 100;

  OptionList List() {
    return {{"appeared_settles_s", &appeared_settles_s, 0.1, 5},
            {"entered_settles_s", &entered_settles_s, 0.1, 5},
            {"movable_share", &movable_share, 0.01, 1},
            {"stationary_share", &stationary_share, 0.01, 1},
            {"min_points", &min_points, 1, 1000},
            {"max_length_m", &max_length_m, 1, 100},
            {"max_height_m", &max_height_m, 1, 20},
            {"max_range_m", &max_range_m, 1, 100}};
  }
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOTION_MOTION_OPTIONS_H_

#ifndef SIGHTLINE_ENGINE_STATIONARY_GRID_OPTIONS_H_
#define SIGHTLINE_ENGINE_STATIONARY_GRID_OPTIONS_H_

#include <algorithm>

#include "engine/core/option.h"
#include "engine/core/vehicle.h"

namespace sightline {

struct GridOptions {
  double size_m = 150;       // The side of the square around the vehicle; at most 2,000 cells.
  double cell_size_m = 0.2;  // The side of one cell.
  // What hangs less than this above the vehicle is an obstacle.
  double headroom_margin_m = 0.2;
  // A beam at most this high over a cell shows that it is free.
  double max_open_beam_height_m = 0.5;
  // The ground between two rings counts as seen if nothing higher than this could hide there.
  double max_hidden_height_m = 0.25;
  // After this long unseen, "free (ground seen)" becomes "free (inferred)".
  double ground_seen_lifetime_s = 5;

  // What is higher than this can be driven under.
  float PassageHeight(const VehicleShape& vehicle) const {
    return vehicle.height_m + headroom_margin_m;
  }

  OptionList List() {
    return {{"cell_size_m", &cell_size_m, 0.05, 1},
            {"size_m", &size_m, 20, std::min(400.0, 2000 * cell_size_m)},
            {"headroom_margin_m", &headroom_margin_m, 0, 2},
            {"max_open_beam_height_m", &max_open_beam_height_m, 0.05, 3},
            {"max_hidden_height_m", &max_hidden_height_m, 0, 1},
            {"ground_seen_lifetime_s", &ground_seen_lifetime_s, 0.1, 25}};
  }
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_GRID_OPTIONS_H_

#ifndef SIGHTLINE_ENGINE_MOVABLE_TRACKER_OPTIONS_H_
#define SIGHTLINE_ENGINE_MOVABLE_TRACKER_OPTIONS_H_

#include "engine/core/option.h"

namespace sightline {

struct TrackerOptions {
  // On, each track is predicted to when the beam reaches it. Off, the whole scan is taken to be
  // measured at its end.
  bool adaptive_horizon = true;
  // The largest squared Mahalanobis distance at which a hypothesis updates a track.
  double gate = 16;

  // A track is confirmed after this many updates, once it has moved into free space and has either
  // come this far or has a velocity beyond doubt.
  int confirm_updates = 3;
  double confirm_distance_m = 2;

  // A confirmed track is stopped below the first speed, and moving again above the second.
  double stop_speed_mps = 0.55;
  double start_speed_mps = 0.8;

  // How long a confirmed track lasts without a measurement, in plain view and hidden.
  double max_missed_s = 0.45;
  double max_hidden_s = 2;

  OptionList List() {
    return {{"adaptive_horizon", &adaptive_horizon},
            {"gate", &gate, 1, 1000},
            {"confirm_updates", &confirm_updates, 2, 100},
            {"confirm_distance_m", &confirm_distance_m, 0, 100},
            {"stop_speed_mps", &stop_speed_mps, 0, 10},
            {"start_speed_mps", &start_speed_mps, stop_speed_mps, 10},
            {"max_missed_s", &max_missed_s, 0, 10},
            {"max_hidden_s", &max_hidden_s, max_missed_s, 30}};
  }
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_TRACKER_OPTIONS_H_

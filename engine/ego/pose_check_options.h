#ifndef SIGHTLINE_ENGINE_EGO_POSE_CHECK_OPTIONS_H_
#define SIGHTLINE_ENGINE_EGO_POSE_CHECK_OPTIONS_H_

#include "engine/core/option.h"

namespace sightline {

struct PoseCheckOptions {
  // Checks the poses against the motion that the scans show.
  bool enabled = true;
  // The poses may be off by this much at once, and by a further 0.45 m for each second and 8 % of
  // the way.
  double tolerance_m = 0.65;
  // When the poses are found wrong, estimates them from the scans for the rest of the session.
  // Otherwise no objects and no free space are published until they agree again.
  bool fall_back_on_odometry = false;

  OptionList List() {
    return {{"enabled", &enabled},
            {"tolerance_m", &tolerance_m, 0.4, 20},
            {"fall_back_on_odometry", &fall_back_on_odometry}};
  }
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_EGO_POSE_CHECK_OPTIONS_H_

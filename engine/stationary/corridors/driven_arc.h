#ifndef SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_DRIVEN_ARC_H_
#define SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_DRIVEN_ARC_H_

#include <cmath>

#include "engine/core/geometry.h"

namespace sightline {

// The curvature of the last few metres that the vehicle drove. It is measured over distance, not
// time, so that it stays while the vehicle stands.
struct DrivenArc {
  void Advance(Vec2 new_position, double new_heading_rad) {
    // Over less than this, the noise of the poses would outweigh the turn.
    constexpr double kMinStepM = 0.5;
    constexpr double kMemoryM = 1.5;
    const double step_m = Norm(new_position - position);
    if (started && step_m < kMinStepM) return;
    const double ahead_m = Dot(new_position - position, Direction(heading_rad));
    if (started) {
      const double measured =
          WrapAngle(new_heading_rad - heading_rad) / std::copysign(step_m, ahead_m);
      curvature += step_m / (step_m + kMemoryM) * (measured - curvature);
    }
    *this = {new_position, new_heading_rad, curvature, true};
  }

  Vec2 position;
  double heading_rad = 0;
  double curvature = 0;  // Per metre, to the left.
  bool started = false;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_DRIVEN_ARC_H_

// The Intelligent Driver Model of Treiber, Hennecke and Helbing, with typical urban parameters.
//
// A driver accelerates at a (1 - (v / v0)^4 - (s* / s)^2), where v0 is the desired speed and s the
// gap to the leader. The desired gap s* grows with the speed and with the closing speed.

#ifndef SIGHTLINE_CLIENTS_SIMULATOR_SCENES_DRIVER_MODEL_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_SCENES_DRIVER_MODEL_H_

#include <algorithm>
#include <cmath>

namespace sightline::sim::idm {

inline constexpr double kAccelerationMps2 = 1.5;
inline constexpr double kComfortableBrakingMps2 = 2;
inline constexpr double kStandingGapM = 2;
inline constexpr double kHeadwayS = 1;

// The acceleration on a free road.
inline double FreeAcceleration(double speed_mps, double wanted_mps) {
  return kAccelerationMps2 * (1 - std::pow(speed_mps / wanted_mps, 4));
}

// The deceleration to subtract from that for a leader `gap_m` ahead, bumper to bumper.
inline double Braking(double speed_mps, double leader_speed_mps, double gap_m) {
  constexpr double kTouchingM = 0.1;
  const double closing_s =
      (speed_mps - leader_speed_mps) / (2 * std::sqrt(kAccelerationMps2 * kComfortableBrakingMps2));
  const double wanted_gap_m = kStandingGapM + speed_mps * std::max(0.0, kHeadwayS + closing_s);
  return kAccelerationMps2 * std::pow(wanted_gap_m / std::max(gap_m, kTouchingM), 2);
}

}  // namespace sightline::sim::idm

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_SCENES_DRIVER_MODEL_H_

#ifndef SIGHTLINE_CLIENTS_SIMULATOR_SCENES_DRIVER_MODEL_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_SCENES_DRIVER_MODEL_H_

#include <algorithm>
#include <cmath>

// The Intelligent Driver Model of Treiber, Hennecke and Helbing, with usual values for a town.

namespace sightline::sim::idm {

inline constexpr double kAccelerationMps2 = 1.5;
inline constexpr double kComfortableBrakingMps2 = 2;
inline constexpr double kStandingGapM = 2;
inline constexpr double kHeadwayS = 1;

// With nothing ahead.
inline double FreeAcceleration(double speed_mps, double wanted_mps) {
  return kAccelerationMps2 * (1 - std::pow(speed_mps / wanted_mps, 4));
}

// What a vehicle that is `gap_m` ahead, from bumper to bumper, takes away from that.
inline double Braking(double speed_mps, double leader_speed_mps, double gap_m) {
  constexpr double kTouchingM = 0.1;
  const double closing_s =
      (speed_mps - leader_speed_mps) / (2 * std::sqrt(kAccelerationMps2 * kComfortableBrakingMps2));
  const double wanted_gap_m = kStandingGapM + speed_mps * std::max(0.0, kHeadwayS + closing_s);
  return kAccelerationMps2 * std::pow(wanted_gap_m / std::max(gap_m, kTouchingM), 2);
}

}  // namespace sightline::sim::idm

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_SCENES_DRIVER_MODEL_H_

// Recovers a spinning sensor's rotation from the per-point times of a cloud.
//
// The model is azimuth = start + rate * time. The rate is the median over pairs of sampled points,
// and the start is the circular mean of what remains. The fit is rejected if the head would turn
// less than once a second, or if the remainders scatter by more than 26 degrees.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_TURN_FIT_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_TURN_FIT_H_

#include <cmath>
#include <optional>
#include <span>

#include "engine/core/point_cloud.h"

namespace sightline::internal {

// One turn at a constant speed.
struct Turn {
  double period_s = 0;
  double start_azimuth_rad = 0;
  bool clockwise = true;
  // False if the azimuths scatter about as much around the turn as they do without it. A narrow
  // field of view fits some slow turn whatever the pattern within it.
  bool explains_azimuths = true;
};

// `times_s` holds each point's time since the start of the turn. The points may be in any order,
// and may cover only part of the turn. Returns nullopt if they do not fit a spinning sensor.
std::optional<Turn> FitTurn(std::span<const CloudPoint> points, std::span<const double> times_s);

// Whether the points lie on all sides of the sensor.
bool GoesAllRound(std::span<const CloudPoint> points, std::span<const double> times_s);

// For a complete turn, the span of the point times is more accurate than the fitted period.
inline double TurnDuration(double span_s, double period_s) {
  return std::abs(span_s / period_s - 1) < 0.02 ? span_s : period_s;
}

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_TURN_FIT_H_

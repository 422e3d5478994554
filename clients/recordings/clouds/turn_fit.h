#ifndef SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_TURN_FIT_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_TURN_FIT_H_

#include <optional>
#include <span>

#include "engine/core/point_cloud.h"

namespace sightline::internal {

// An even turn of the head.
struct Turn {
  double period_s = 0;
  double start_azimuth_rad = 0;
  bool clockwise = true;
};

// The turn that passes each point's azimuth `times_s[point]` after its start. The points may come
// in any order and cover a part of the turn. Nothing if no spinning head explains them.
std::optional<Turn> FitTurn(std::span<const CloudPoint> points, std::span<const double> times_s);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_TURN_FIT_H_

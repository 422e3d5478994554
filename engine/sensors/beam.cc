#include "engine/sensors/beam.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "engine/core/check.h"
#include "engine/core/geometry.h"
#include "engine/core/scan.h"

namespace sightline::internal {

absl::Status CheckAzimuth(int block, int azimuth) {
  // Exactly 360 degrees is accepted, because real sensors sometimes round up to it.
  if (azimuth <= kAzimuthSteps) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrFormat("packet is damaged: block %d has azimuth %.2f degrees", block,
                      azimuth * 360.0 / kAzimuthSteps));
}

SineCosine SineCosineOf(double angle_rad) {
  return {static_cast<float>(std::sin(angle_rad)), static_cast<float>(std::cos(angle_rad))};
}

int RingOf(std::span<const Laser> lasers, int id) {
  const Laser& laser = lasers[id];
  return static_cast<int>(std::ranges::count_if(lasers, [&laser](const Laser& other) {
    return other.elevation_rad < laser.elevation_rad ||
           (other.elevation_rad == laser.elevation_rad && &other < &laser);
  }));
}

SensorLayout LayoutOf(std::span<const Laser> lasers) {
  SIGHTLINE_CHECK(!lasers.empty() && lasers.size() <= Scan::kMaxRings);
  const double max_lag_rad = std::ranges::max(lasers, {}, &Laser::rotation_rad).rotation_rad;
  const double max_lead_rad = -std::ranges::min(lasers, {}, &Laser::rotation_rad).rotation_rad;
  return {.rings = static_cast<int>(lasers.size()),
          .max_beam_lag_turns = std::max(0.0, max_lag_rad) / (2 * kPi),
          .max_beam_lead_turns = std::max(0.0, max_lead_rad) / (2 * kPi)};
}

}  // namespace sightline::internal

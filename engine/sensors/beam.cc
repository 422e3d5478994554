#include "engine/sensors/beam.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "engine/core/geometry.h"

namespace sightline::internal {

absl::Status CheckAzimuth(int block, int azimuth) {
  // Real heads round up to a full turn now and then.
  if (azimuth <= kAzimuthSteps) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrFormat("packet is damaged: block %d has azimuth %.2f degrees", block,
                      azimuth * 360.0 / kAzimuthSteps));
}

SineCosine SineCosineOf(double angle_rad) {
  return {static_cast<float>(std::sin(angle_rad)), static_cast<float>(std::cos(angle_rad))};
}

const std::vector<SineCosine>& AzimuthTable() {
  static const auto* const table = [] {
    auto* entries = new std::vector<SineCosine>(kAzimuthSteps);
    for (int step = 0; step < kAzimuthSteps; ++step) {
      (*entries)[step] = SineCosineOf(2 * kPi * step / kAzimuthSteps);
    }
    return entries;
  }();
  return *table;
}

int RingOf(std::span<const Laser> lasers, int id) {
  const Laser& laser = lasers[id];
  return static_cast<int>(std::ranges::count_if(lasers, [&laser](const Laser& other) {
    return other.elevation_rad < laser.elevation_rad ||
           (other.elevation_rad == laser.elevation_rad && &other < &laser);
  }));
}

SensorLayout LayoutOf(std::span<const Laser> lasers) {
  const double max_lag_rad = std::ranges::max(lasers, {}, &Laser::rotation_rad).rotation_rad;
  return {.rings = static_cast<int>(lasers.size()),
          .max_beam_lag_turns = std::max(0.0, max_lag_rad) / (2 * kPi)};
}

std::vector<Beam> Beam::FromLasers(std::span<const Laser> lasers, double range_unit_m) {
  std::vector<Beam> beams;
  beams.reserve(lasers.size());
  for (int id = 0; id < lasers.size(); ++id)
    beams.push_back({lasers[id], RingOf(lasers, id), range_unit_m});
  return beams;
}

Beam::Beam(const Laser& laser, int ring, double range_unit_m)
    : elevation_(SineCosineOf(laser.elevation_rad)),
      rotation_(SineCosineOf(laser.rotation_rad)),
      lead_turns_(-laser.rotation_rad / (2 * kPi)),
      range_unit_m_(range_unit_m),
      range_correction_m_(laser.range_correction_m),
      vertical_offset_m_(laser.vertical_offset_m),
      horizontal_offset_m_(laser.horizontal_offset_m),
      ring_(ring) {
  if (laser.near_lateral_correction_m == 0 || laser.near_forward_correction_m == 0) return;
  lateral_excess_ = (laser.near_lateral_correction_m - laser.range_correction_m) /
                    (kFarTargetM - kNearLateralTargetM);
  forward_excess_ = (laser.near_forward_correction_m - laser.range_correction_m) /
                    (kFarTargetM - kNearForwardTargetM);
}

}  // namespace sightline::internal

#include "engine/sensors/velodyne_beam.h"

#include <algorithm>

#include "engine/core/geometry.h"
#include "engine/sensors/velodyne_packet.h"

namespace sightline::internal {
namespace {

SineCosine SineCosineOf(double angle_rad) {
  return {static_cast<float>(std::sin(angle_rad)), static_cast<float>(std::cos(angle_rad))};
}

}  // namespace

const std::vector<SineCosine>& VelodyneAzimuthTable() {
  static const auto* const table = [] {
    auto* entries = new std::vector<SineCosine>(VelodynePacket::kAzimuthSteps);
    for (int step = 0; step < VelodynePacket::kAzimuthSteps; ++step) {
      (*entries)[step] = SineCosineOf(2 * kPi * step / VelodynePacket::kAzimuthSteps);
    }
    return entries;
  }();
  return *table;
}

std::vector<VelodyneBeam> VelodyneBeam::FromCalibration(const VelodyneCalibration& calibration) {
  const std::vector<VelodyneLaser>& lasers = calibration.lasers;
  std::vector<VelodyneBeam> beams;
  for (const VelodyneLaser& laser : lasers) {
    const auto is_below = [&laser](const VelodyneLaser& other) {
      return other.elevation_rad < laser.elevation_rad ||
             (other.elevation_rad == laser.elevation_rad && &other < &laser);
    };
    beams.push_back({laser, static_cast<int>(std::ranges::count_if(lasers, is_below))});
  }
  return beams;
}

VelodyneBeam::VelodyneBeam(const VelodyneLaser& laser, int ring)
    : elevation_(SineCosineOf(laser.elevation_rad)),
      rotation_(SineCosineOf(laser.rotation_rad)),
      lead_turns_(-laser.rotation_rad / (2 * kPi)),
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

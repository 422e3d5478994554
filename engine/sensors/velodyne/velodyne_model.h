#ifndef SIGHTLINE_ENGINE_SENSORS_VELODYNE_VELODYNE_MODEL_H_
#define SIGHTLINE_ENGINE_SENSORS_VELODYNE_VELODYNE_MODEL_H_

#include <span>
#include <vector>

#include "engine/sensors/laser.h"

namespace sightline::internal {

// A Velodyne whose units are all alike, which is every one but the HDL-64E. A cycle is what shares
// one azimuth: a block for each bank of lasers and each return.
struct VelodyneModel {
  int lasers() const { return static_cast<int>(elevations_deg.size()); }
  std::vector<Laser> NominalLasers() const;

  const char* name;
  double range_unit_m;
  double cycle_ns;
  // How far through the cycle a slot fires, from 0 to 1. Slots count on through the banks.
  double (*firing_share)(int slot);
  std::span<const double> elevations_deg;  // By laser id.
  std::span<const double> rotations_deg;   // The same, repeated as often as needed.
};

std::span<const VelodyneModel> VelodyneModels();

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_VELODYNE_VELODYNE_MODEL_H_

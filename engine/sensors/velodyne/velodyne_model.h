#ifndef SIGHTLINE_ENGINE_SENSORS_VELODYNE_VELODYNE_MODEL_H_
#define SIGHTLINE_ENGINE_SENSORS_VELODYNE_VELODYNE_MODEL_H_

#include <span>
#include <vector>

#include "engine/sensors/laser.h"

namespace sightline::internal {

// The nominal geometry and firing times of a Velodyne model other than the HDL-64E. A cycle is the
// group of blocks that share one azimuth: one block for each bank of lasers and each return.
struct VelodyneModel {
  int lasers() const { return static_cast<int>(elevations_deg.size()); }
  std::vector<Laser> NominalLasers() const;

  const char* name;
  double range_unit_m;
  double cycle_ns;
  // When a slot fires, as a fraction of the cycle. Slots are numbered across all banks.
  double (*firing_fraction)(int slot);
  std::span<const double> elevations_deg;  // By laser id.
  std::span<const double> rotations_deg;   // By laser id, repeating if there are more lasers.
};

std::span<const VelodyneModel> VelodyneModels();

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_VELODYNE_VELODYNE_MODEL_H_

// The parser for the calibration files of Velodyne sensors.

#ifndef SIGHTLINE_ENGINE_SENSORS_VELODYNE_VELODYNE_CALIBRATION_H_
#define SIGHTLINE_ENGINE_SENSORS_VELODYNE_VELODYNE_CALIBRATION_H_

#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/sensors/laser.h"

namespace sightline {

struct VelodyneCalibration {
  double range_unit_m = 0.002;
  std::vector<Laser> lasers;  // By laser id.
};

// Reads the content of Velodyne's db.xml or of the ROS driver's yaml, whichever it is. An error
// names the line or the laser, and the cause.
absl::StatusOr<VelodyneCalibration> ParseVelodyneCalibration(std::string_view text);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_VELODYNE_VELODYNE_CALIBRATION_H_

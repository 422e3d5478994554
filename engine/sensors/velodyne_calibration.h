#ifndef SIGHTLINE_ENGINE_SENSORS_VELODYNE_CALIBRATION_H_
#define SIGHTLINE_ENGINE_SENSORS_VELODYNE_CALIBRATION_H_

#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace sightline {

struct VelodyneLaser {
  double elevation_rad = 0;
  double rotation_rad = 0;  // Counter-clockwise from the head's bearing.
  // Added to the measured range: far away, and close by along the sensor's lateral and forward
  // axes. The last two are 0 where the unit has no two-point calibration.
  double range_correction_m = 0;
  double near_lateral_correction_m = 0;
  double near_forward_correction_m = 0;
  // Of the beam from the sensor's origin: up, and to the beam's left.
  double vertical_offset_m = 0;
  double horizontal_offset_m = 0;
};

struct VelodyneCalibration {
  double range_unit_m = 0.002;
  std::vector<VelodyneLaser> lasers;  // By laser id.
};

// Reads the content of Velodyne's db.xml or of the ROS driver's yaml, whichever it is. An error
// names the line or the laser, and the cause.
absl::StatusOr<VelodyneCalibration> ParseVelodyneCalibration(std::string_view text);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_VELODYNE_CALIBRATION_H_

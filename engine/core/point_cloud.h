#ifndef SIGHTLINE_ENGINE_CORE_POINT_CLOUD_H_
#define SIGHTLINE_ENGINE_CORE_POINT_CLOUD_H_

#include <cstdint>
#include <vector>

#include "engine/core/geometry.h"
#include "engine/core/time.h"

namespace sightline {

// In the sensor's frame, in metres. The layout is that of a KITTI .bin file.
struct CloudPoint {
  float x = 0;
  float y = 0;
  float z = 0;
  float intensity = 0;  // 0 to 1.
};

// One turn of a spinning sensor, or one frame of any other, as a plain list of points.
struct PointCloud {
  // The head makes one even turn between these times. They are equal for a cloud that is already
  // motion-compensated: all its points then share that time.
  TimeNs start_time = 0;
  TimeNs end_time = 0;
  // Where the turn starts and ends, counter-clockwise from the sensor's x axis.
  double start_azimuth_rad = kPi;
  // The direction of the turn, seen from above.
  bool clockwise = true;

  std::vector<CloudPoint> points;
  // Empty, or each point's laser, numbered in any order.
  std::vector<uint8_t> rings;
  // For a sensor that does not spin: each point's time in seconds after start_time. The rings, the
  // start azimuth and the direction are then not read. Otherwise empty.
  std::vector<float> times_s;
  int sensor = 0;  // Its index on the vehicle.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_POINT_CLOUD_H_

#ifndef SIGHTLINE_ENGINE_FRONTEND_LEVELLER_H_
#define SIGHTLINE_ENGINE_FRONTEND_LEVELLER_H_

#include <cstdint>
#include <vector>

#include "engine/core/pose.h"
#include "engine/core/scan.h"

namespace sightline {

// The sensor's motion during a scan, along the vehicle's axes.
struct SensorTwist {
  Vec3 velocity_mps;
  double yaw_rate_radps = 0;
};

// Makes the scan that a level sensor at the same place would have taken.
//
// The later stages rely on a column being a vertical fan of beams, with ring 0 lowest. A sensor
// that hangs upside down only needs its rings reversed. For a tilted one, each return is sorted
// into a new range image by its azimuth and elevation in the vehicle's frame, and is moved by the
// sensor's motion to the time of its new column. Where two fall into one cell, the nearer is kept
// and both get its label.
class Leveller {
 public:
  // False if the sensor is upright to within 8 degrees.
  static bool IsNeeded(const Quaternion& vehicle_from_sensor);

  // Returns the rotation from the sensor's frame to that of `level`.
  Quaternion Level(const Scan& scan, const Quaternion& vehicle_from_sensor,
                   const SensorTwist& twist, Scan* level);

 private:
  struct Return {
    int32_t cell;
    float x, y, z;  // Along the vehicle's axes.
    float elevation_rad;
  };

  void Reproject(const Scan& scan, const Quaternion& vehicle_from_sensor, const SensorTwist& twist,
                 Scan* level);
  void RotateReturns(const Scan& scan, const Quaternion& vehicle_from_sensor);

  std::vector<Return> returns_;
  std::vector<int32_t> new_cell_;  // By cell of the scan.
  std::vector<float> ring_steps_rad_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_LEVELLER_H_

#ifndef SIGHTLINE_TESTS_SUPPORT_MOUNTED_STREET_H_
#define SIGHTLINE_TESTS_SUPPORT_MOUNTED_STREET_H_

#include <array>
#include <vector>

#include "engine/core/point_cloud.h"
#include "engine/core/pose.h"

namespace sightline::test {

// A street with walls, posts and two cars that drive, seen by a sensor with any mount. The vehicle
// drives along x at 4 m/s. The sensor sees from 80 degrees down to 80 up, so that every mount has
// the same view.
struct MountedStreet {
  static Pose WorldFromVehicle(TimeNs time) { return {{4 * ToSeconds(time), 0, 0}}; }
  // The centres of the two cars.
  static std::array<Vec2, 2> CarsAt(TimeNs time);

  // One turn, in firing order and without ring numbers. `heights_m` gets each point's true height.
  PointCloud Turn(int number, std::vector<float>* heights_m) const;

  Pose vehicle_from_sensor;
  double rate_hz = 10;
};

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_SUPPORT_MOUNTED_STREET_H_

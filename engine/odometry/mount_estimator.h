#ifndef SIGHTLINE_ENGINE_ODOMETRY_MOUNT_ESTIMATOR_H_
#define SIGHTLINE_ENGINE_ODOMETRY_MOUNT_ESTIMATOR_H_

#include <optional>
#include <vector>

#include "engine/core/pose.h"
#include "engine/core/scan.h"

namespace sightline {

// Estimates the sensor's height and tilt from the ground in the first scans. The vehicle frame is
// put on the ground under the sensor, facing the sensor's way.
class MountEstimator {
 public:
  // Does nothing once enough scans have shown the ground.
  void Add(const Scan& scan);

  // Nothing until a scan has shown the ground.
  std::optional<Pose> vehicle_from_sensor() const;

 private:
  // In the sensor's frame: a point p is Dot(up, p) + height_m over the plane.
  struct Plane {
    double HeightOf(const Vec3& point) const { return Dot(up, point) + height_m; }

    Vec3 up;
    double height_m = 0;
  };

  void SampleLowReturns(const Scan& scan);
  std::optional<Plane> FindPlane() const;
  Plane Refine(const Plane& plane) const;

  std::vector<Vec3> samples_;
  std::vector<Plane> planes_;  // One a scan.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_ODOMETRY_MOUNT_ESTIMATOR_H_

#ifndef SIGHTLINE_ENGINE_EGO_MOUNT_ESTIMATOR_H_
#define SIGHTLINE_ENGINE_EGO_MOUNT_ESTIMATOR_H_

#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "engine/core/pose.h"

namespace sightline {

// Estimates the sensor's height and tilt from the ground. A plane is fitted to each of the first
// scans by RANSAC and least squares, and the median of these gives the mount. The vehicle frame is
// put on the ground under the sensor, facing the sensor's way.
class MountEstimator {
 public:
  // A plane in the sensor's frame: a point p is Dot(up, p) + height_m over it.
  struct Plane {
    double HeightOf(const Vec3& point) const { return Dot(up, point) + height_m; }

    Vec3 up;
    double height_m = 0;
  };
  using State = std::vector<Plane>;  // The ground, in each scan that showed it.

  static bool IsValid(const State& state) { return state.size() <= kScans; }
  const State& state() const { return planes_; }
  void Restore(State state) { planes_ = std::move(state); }

  bool needs_scans() const { return planes_.size() < kScans; }
  // `samples` are one scan's returns that may be on the ground, in the sensor's frame. Call it only
  // while needs_scans().
  void Add(std::span<const Vec3> samples);

  // Nothing until a scan has shown the ground.
  std::optional<Pose> vehicle_from_sensor() const;

 private:
  static constexpr int kScans = 10;

  static std::optional<Plane> FindPlane(std::span<const Vec3> samples);
  static Plane Refine(std::span<const Vec3> samples, const Plane& plane);

  State planes_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_EGO_MOUNT_ESTIMATOR_H_

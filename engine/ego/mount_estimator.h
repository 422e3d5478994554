#ifndef SIGHTLINE_ENGINE_EGO_MOUNT_ESTIMATOR_H_
#define SIGHTLINE_ENGINE_EGO_MOUNT_ESTIMATOR_H_

#include <optional>
#include <utility>
#include <vector>

#include "engine/core/pose.h"
#include "engine/ego/ground_search.h"

namespace sightline {

// Estimates the mount of a sensor. The vehicle frame is put on the ground under the sensor.
//
// Height and tilt are the median of the ground planes of the first scans. Forward is the sensor's x
// axis, unless the vehicle keeps travelling in a clearly different direction. Then that direction
// is forward.
class MountEstimator {
 public:
  struct State {
    std::vector<GroundPlane> planes;           // The ground, in each scan that showed it.
    Vec2 travel_m;                             // The recent way, in the frame of TiltAndHeight.
    std::optional<double> travel_heading_rad;  // Its direction, once that is taken as forward.
  };

  static bool IsValid(const State& state) { return state.planes.size() <= kScans; }
  const State& state() const { return state_; }
  void Restore(State state) { state_ = std::move(state); }

  bool needs_scans() const { return state_.planes.size() < kScans; }
  int scans() const { return static_cast<int>(state_.planes.size()); }
  // Call it only while needs_scans().
  void AddGround(const GroundPlane& plane);
  // `shift_m` is the way since the last scan, in the frame of TiltAndHeight.
  void AddTravel(Vec2 shift_m);

  // The mount with the sensor's x axis as forward. Nothing until a scan has shown the ground.
  std::optional<Pose> TiltAndHeight() const;
  // The turn from that frame to the vehicle's.
  Pose VehicleFromUnturned() const {
    return {{}, FromRollPitchYaw(0, 0, -state_.travel_heading_rad.value_or(0))};
  }
  bool heading_from_travel() const { return state_.travel_heading_rad.has_value(); }

 private:
  static constexpr int kScans = 10;

  State state_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_EGO_MOUNT_ESTIMATOR_H_

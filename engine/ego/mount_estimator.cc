#include "engine/ego/mount_estimator.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "engine/core/check.h"

namespace sightline {

void MountEstimator::AddGround(const GroundPlane& plane) {
  SIGHTLINE_CHECK(needs_scans());
  state_.planes.push_back(plane);
}

void MountEstimator::AddTravel(Vec2 shift_m) {
  // Travel is summed with a memory of this length, so that a short reverse after driving forward
  // does not turn the vehicle round.
  constexpr double kMemoryM = 50;
  constexpr double kMinWayM = 2;
  constexpr double kMinWayBackM = 6;  // More than it takes to back out of a parking space.
  // In a tight bend, a sensor ahead of the rear axle moves at up to this angle to the vehicle.
  constexpr double kMaxSlipRad = Radians(20);
  // So that no single step of the poses can turn the vehicle.
  constexpr double kMaxStepM = 0.5;
  if (Norm(shift_m) > kMaxStepM) shift_m = kMaxStepM / Norm(shift_m) * shift_m;
  state_.travel_m = kMemoryM / (kMemoryM + Norm(shift_m)) * state_.travel_m + shift_m;
  const double heading_rad = AngleOf(state_.travel_m);
  const bool may_be_reversing = std::abs(heading_rad) > kPi - kMaxSlipRad;
  if (Norm(state_.travel_m) < (may_be_reversing ? kMinWayBackM : kMinWayM)) return;
  if (std::abs(heading_rad) > (heading_from_travel() ? kMaxSlipRad / 2 : kMaxSlipRad)) {
    state_.travel_heading_rad = heading_rad;
  } else {
    state_.travel_heading_rad.reset();
  }
}

// The median, because the vehicle may be on a bump, or beside a high pavement, for a few scans.
std::optional<Pose> MountEstimator::TiltAndHeight() const {
  const std::vector<GroundPlane>& planes = state_.planes;
  if (planes.empty()) return std::nullopt;
  const auto median = [&planes](auto of) {
    std::array<double, kScans> values;
    const auto end = std::transform(planes.begin(), planes.end(), values.begin(), of);
    std::nth_element(values.begin(), values.begin() + planes.size() / 2, end);
    return values[planes.size() / 2];
  };
  // Upside down, the roll lies on either side of pi, where the angle must not wrap.
  const bool hangs = median([](const GroundPlane& plane) { return plane.up.z; }) < 0;
  const double roll_rad = median([hangs](const GroundPlane& plane) {
    const double angle_rad = std::atan2(plane.up.y, plane.up.z);
    return hangs && angle_rad < 0 ? angle_rad + 2 * kPi : angle_rad;
  });
  const double pitch_rad = median([](const GroundPlane& plane) { return -std::asin(plane.up.x); });
  return Pose{{0, 0, median([](const GroundPlane& plane) { return plane.height_m; })},
              FromRollPitchYaw(roll_rad, pitch_rad, 0)};
}

}  // namespace sightline

// Finds a sensor's height and tilt from the ground.

#ifndef SIGHTLINE_CLIENTS_CALIBRATION_LEVELLING_H_
#define SIGHTLINE_CLIENTS_CALIBRATION_LEVELLING_H_

#include <optional>
#include <span>
#include <vector>

#include "engine/core/pose.h"

namespace sightline::calibration {

// `rough` with its height and tilt changed so that a large plane of `points`, which are in the
// sensor's frame, lies at z = 0. A wall can be such a plane too, so up to three are given: those at
// about the rough height first, and then by their size.
std::vector<Pose> LevelOnLargePlanes(std::span<const Vec3> points, const Pose& rough);

struct OnRoad {
  Pose mount;
  double share_on_plane = 0;  // Of the road's points. Ruts and bumps lower it.
};

// The same, precisely, for the road under the vehicle. `level` is right to a few degrees. Only a
// strip along the vehicle's way counts, which leaves out pavements and the other side of a cambered
// road. If the yaw is not known, the way is taken to be the flattest strip through the sensor.
std::optional<OnRoad> LevelOnRoad(std::span<const Vec3> points, const Pose& level,
                                  bool yaw_is_known);

}  // namespace sightline::calibration

#endif  // SIGHTLINE_CLIENTS_CALIBRATION_LEVELLING_H_

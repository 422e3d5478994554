// Finds the first sensor's mount on the vehicle.
//
// The vehicle stands on the road, which gives height, roll and pitch. Where it drives straight, it
// moves along its x axis, which gives the yaw. In a bend, a sensor ahead of the rear axle also
// moves sideways, so bends are left out. Each value is the median over the moments. Nothing shows
// where on the vehicle the sensor is, so x and y stay as given.

#ifndef SIGHTLINE_CLIENTS_CALIBRATION_FIRST_MOUNT_H_
#define SIGHTLINE_CLIENTS_CALIBRATION_FIRST_MOUNT_H_

#include <optional>
#include <span>

#include "clients/calibration/moments.h"
#include "clients/calibration/sensor_motion.h"

namespace sightline::calibration {

// The sensor's pose over the likeliest ground of the first moments that show any, good to a few
// degrees. Otherwise nothing.
std::optional<Pose> LevelRoughly(std::span<const Moment> moments, const Pose& given);

struct FirstMount {
  Pose mount;
  bool yaw_is_found = false;
  bool road_is_even = false;  // If not, height and tilt are only rough.
};

// There is a motion for each moment. If the yaw is roughly right, travel that is against it is
// taken as reversing. Otherwise forward is where the vehicle mostly goes.
FirstMount FindFirstMount(std::span<const Moment> moments, std::span<const SensorMotion> motions,
                          const Pose& level, bool has_rough_yaw);

}  // namespace sightline::calibration

#endif  // SIGHTLINE_CLIENTS_CALIBRATION_FIRST_MOUNT_H_

#ifndef SIGHTLINE_ENGINE_SENSORS_GEODETIC_FRAME_H_
#define SIGHTLINE_ENGINE_SENSORS_GEODETIC_FRAME_H_

#include <optional>

#include "absl/status/statusor.h"
#include "engine/core/geodetic_pose.h"
#include "engine/core/pose.h"

namespace sightline {

// Converts geodetic poses to a local world frame: east-north-up, with its origin at the first valid
// pose.
class GeodeticFrame {
 public:
  // False for latitude and longitude 0, which is what GNSS drivers send while they have no fix.
  // That place is in the open sea.
  static bool HasFix(const GeodeticPose& pose);

  // The attitude is rotated from east-north-up at the pose to east-north-up at the origin. Fails,
  // and changes nothing, if a field is out of range or NaN, or if the pose has no fix.
  absl::StatusOr<TimedPose> ToLocal(const GeodeticPose& pose);

  // The first valid pose, once there has been one.
  const std::optional<GeodeticPose>& origin() const { return origin_; }

 private:
  std::optional<GeodeticPose> origin_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_GEODETIC_FRAME_H_

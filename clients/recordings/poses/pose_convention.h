// Converts poses from the conventions of other software to ours: the body's pose in the world, in
// metres, with x forward, y left and z up, and with yaw counter-clockwise from the world's x axis.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_POSES_POSE_CONVENTION_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_POSES_POSE_CONVENTION_H_

#include <memory>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "engine/core/geodetic_pose.h"
#include "engine/core/pose.h"

namespace sightline {

// How a source of poses differs from our convention. By default it does not.
struct PoseConvention {
  // `names` is a list such as "z-down,degrees", or empty. Errors name the flag.
  static absl::StatusOr<PoseConvention> Parse(absl::string_view names, double scale = 1);

  friend bool operator==(const PoseConvention&, const PoseConvention&) = default;

  bool z_down = false;   // The world is north-east-down, and the body forward-right-down.
  bool camera = false;   // World and body have x right, y down and z forward.
  bool inverse = false;  // The world's pose in the body's frame.
  bool w_first = false;  // The quaternion's four numbers are w, x, y, z.
  bool degrees = false;  // Roll, pitch and yaw are in degrees.
  bool compass = false;  // Yaw runs clockwise from north, which is the world's y axis.
  bool lon_lat = false;  // The position is longitude, latitude and height.
  double scale = 1;      // Metres in a unit of position.
};

class GeodeticFrame;

namespace internal {

// Converts the successive poses of one source.
class PoseConverter {
 public:
  explicit PoseConverter(const PoseConvention& convention = {}) : convention_(convention) {}

  // Fails if the result is no valid pose. `degrees` is left to the caller, because it cannot be
  // undone once the angles have become a quaternion. With `lon_lat`, the world is east-north-up at
  // the first pose.
  absl::StatusOr<Pose> Convert(Pose pose);

  // Only `degrees`, `compass` and `z_down` apply.
  GeodeticPose Convert(GeodeticPose pose) const;

 private:
  absl::StatusOr<Pose> FromLongitudeAndLatitude(const Pose& pose);

  PoseConvention convention_;
  std::shared_ptr<GeodeticFrame> world_;
};

// The error for a part of the convention that means nothing for `poses`, such as "quaternions".
absl::Status InapplicableConvention(absl::string_view name, absl::string_view poses);
// That error for `degrees`.
absl::Status DegreesDoNotApply();

}  // namespace internal

}  // namespace sightline

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_POSES_POSE_CONVENTION_H_

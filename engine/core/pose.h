#ifndef SIGHTLINE_ENGINE_CORE_POSE_H_
#define SIGHTLINE_ENGINE_CORE_POSE_H_

#include <array>

#include "absl/status/status.h"
#include "engine/core/geometry.h"
#include "engine/core/time.h"

namespace sightline {

struct Quaternion {
  double w = 1;
  double x = 0;
  double y = 0;
  double z = 0;
};

// A rigid transform. `a_from_b` takes points of frame b to frame a, and is b's pose in a.
struct Pose {
  Vec3 position;
  Quaternion orientation;
};

struct TimedPose {
  TimeNs time = 0;
  Pose world_from_vehicle;
};

// A 3x4 matrix [rotation | position], row by row.
using PoseMatrix = std::array<double, 12>;

Pose operator*(const Pose& a_from_b, const Pose& b_from_c);
Vec3 operator*(const Pose& a_from_b, const Vec3& point_in_b);
Vec3 Rotate(const Quaternion& rotation, const Vec3& vector);
Pose Inverse(const Pose& pose);

// `a` at share 0 and `b` at share 1; other shares continue at the same speed and rate of turn.
Pose Interpolate(const Pose& a, const Pose& b, double share);

// Roll about x, then pitch about y, then yaw about z, all about the fixed axes.
Quaternion FromRollPitchYaw(double roll_rad, double pitch_rad, double yaw_rad);

// The direction of the frame's x axis, seen from above.
double Heading(const Pose& pose);

PoseMatrix ToMatrix(const Pose& pose);
Pose FromMatrix(const PoseMatrix& matrix);

// Refuses values that are not finite, positions beyond 1e8 m, and a quaternion whose length is
// not within 1 % of one.
absl::Status ValidatePose(const Pose& pose);
Pose Normalised(const Pose& pose);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_POSE_H_

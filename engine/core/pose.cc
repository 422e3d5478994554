#include "engine/core/pose.h"

#include <Eigen/Geometry>

#include "absl/strings/str_format.h"

namespace sightline {
namespace {

using RowMajor3x4 = Eigen::Matrix<double, 3, 4, Eigen::RowMajor>;

Eigen::Quaterniond ToEigen(const Quaternion& q) { return {q.w, q.x, q.y, q.z}; }
Quaternion FromEigen(const Eigen::Quaterniond& q) { return {q.w(), q.x(), q.y(), q.z()}; }

}  // namespace

Vec3 Rotate(const Quaternion& rotation, const Vec3& vector) {
  const Eigen::Vector3d turned = ToEigen(rotation) * Eigen::Vector3d(vector.x, vector.y, vector.z);
  return {turned.x(), turned.y(), turned.z()};
}

Vec3 operator*(const Pose& a_from_b, const Vec3& point_in_b) {
  return Rotate(a_from_b.orientation, point_in_b) + a_from_b.position;
}

Pose operator*(const Pose& a_from_b, const Pose& b_from_c) {
  return {a_from_b * b_from_c.position,
          FromEigen(ToEigen(a_from_b.orientation) * ToEigen(b_from_c.orientation))};
}

Pose Inverse(const Pose& pose) {
  const Quaternion back = FromEigen(ToEigen(pose.orientation).conjugate());
  return {-1.0 * Rotate(back, pose.position), back};
}

Pose Interpolate(const Pose& a, const Pose& b, double share) {
  return {a.position + share * (b.position - a.position),
          FromEigen(ToEigen(a.orientation).slerp(share, ToEigen(b.orientation)).normalized())};
}

Quaternion FromRollPitchYaw(double roll_rad, double pitch_rad, double yaw_rad) {
  return FromEigen(Eigen::AngleAxisd(yaw_rad, Eigen::Vector3d::UnitZ()) *
                   Eigen::AngleAxisd(pitch_rad, Eigen::Vector3d::UnitY()) *
                   Eigen::AngleAxisd(roll_rad, Eigen::Vector3d::UnitX()));
}

double Heading(const Pose& pose) { return AngleOf(Rotate(pose.orientation, {1, 0, 0}).xy()); }

PoseMatrix ToMatrix(const Pose& pose) {
  PoseMatrix matrix;
  Eigen::Map<RowMajor3x4> view(matrix.data());
  view.leftCols<3>() = ToEigen(pose.orientation).toRotationMatrix();
  view.col(3) = Eigen::Vector3d(pose.position.x, pose.position.y, pose.position.z);
  return matrix;
}

Pose FromMatrix(const PoseMatrix& matrix) {
  const Eigen::Matrix3d rotation = Eigen::Map<const RowMajor3x4>(matrix.data()).leftCols<3>();
  return {{matrix[3], matrix[7], matrix[11]}, FromEigen(Eigen::Quaterniond(rotation).normalized())};
}

absl::Status ValidatePose(const Pose& pose) {
  constexpr double kMaxDistanceM = 1e8;
  const Vec3& p = pose.position;
  if (!(Norm(p) <= kMaxDistanceM)) {
    return absl::InvalidArgumentError(
        absl::StrFormat("position (%g, %g, %g) must be finite and within %g m of the origin", p.x,
                        p.y, p.z, kMaxDistanceM));
  }
  const Quaternion& q = pose.orientation;
  if (!(std::abs(ToEigen(q).norm() - 1) <= 0.01)) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "orientation (w %g, x %g, y %g, z %g) must be a unit quaternion", q.w, q.x, q.y, q.z));
  }
  return absl::OkStatus();
}

Pose Normalised(const Pose& pose) {
  return {pose.position, FromEigen(ToEigen(pose.orientation).normalized())};
}

}  // namespace sightline

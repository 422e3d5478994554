#include "engine/sensors/geodetic_frame.h"

#include <GeographicLib/LocalCartesian.hpp>
#include <cmath>
#include <vector>

#include "engine/core/range_check.h"

namespace sightline {
namespace {

absl::Status Validate(const GeodeticPose& pose) {
  constexpr double kMaxAngleRad = 4 * kPi;  // Leaves room for any convention, but not for degrees.
  return CheckRanges("geodetic_pose", {{"latitude_deg", pose.latitude_deg, -90, 90},
                                       {"longitude_deg", pose.longitude_deg, -180, 360},
                                       {"height_m", pose.height_m, -20'000, 100'000},
                                       {"roll_rad", pose.roll_rad, -kMaxAngleRad, kMaxAngleRad},
                                       {"pitch_rad", pose.pitch_rad, -kMaxAngleRad, kMaxAngleRad},
                                       {"yaw_rad", pose.yaw_rad, -kMaxAngleRad, kMaxAngleRad}});
}

}  // namespace

bool GeodeticFrame::HasFix(const GeodeticPose& pose) {
  constexpr double kZeroDeg = 1e-9;  // Leaves room for rounding in a conversion.
  return !(std::abs(pose.latitude_deg) < kZeroDeg && std::abs(pose.longitude_deg) < kZeroDeg);
}

absl::StatusOr<TimedPose> GeodeticFrame::ToLocal(const GeodeticPose& pose) {
  if (absl::Status status = Validate(pose); !status.ok()) return status;
  if (!HasFix(pose)) {
    return absl::UnavailableError(
        "its latitude and longitude are 0, which a GNSS driver sends while it has no fix");
  }
  if (!origin_) origin_ = pose;

  const GeographicLib::LocalCartesian world(origin_->latitude_deg, origin_->longitude_deg,
                                            origin_->height_m);
  Vec3 p;
  std::vector<double> r(9);
  world.Forward(pose.latitude_deg, pose.longitude_deg, pose.height_m, p.x, p.y, p.z, r);
  const Pose world_from_enu =
      FromMatrix({r[0], r[1], r[2], p.x, r[3], r[4], r[5], p.y, r[6], r[7], r[8], p.z});
  const Pose enu_from_vehicle = {.orientation =
                                     FromRollPitchYaw(pose.roll_rad, pose.pitch_rad, pose.yaw_rad)};
  return TimedPose{pose.time, world_from_enu * enu_from_vehicle};
}

}  // namespace sightline

#include "clients/recordings/poses/pose_convention.h"

#include <algorithm>
#include <array>
#include <memory>
#include <numbers>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "engine/core/range_check.h"
#include "engine/sensors/geodetic_frame.h"

namespace sightline {
namespace {

using ConventionName = std::pair<absl::string_view, bool PoseConvention::*>;
constexpr auto kConventionNames =
    std::to_array<ConventionName>({{"z-down", &PoseConvention::z_down},
                                   {"camera", &PoseConvention::camera},
                                   {"inverse", &PoseConvention::inverse},
                                   {"w-first", &PoseConvention::w_first},
                                   {"degrees", &PoseConvention::degrees},
                                   {"compass", &PoseConvention::compass},
                                   {"lon-lat", &PoseConvention::lon_lat}});

constexpr Pose kEnuFromNed = {
    .orientation = {0, std::numbers::sqrt2 / 2, std::numbers::sqrt2 / 2, 0}};
constexpr Pose kZDownBodyFromBody = {.orientation = {0, 1, 0, 0}};
constexpr Pose kCameraFromBody = {.orientation = {0.5, 0.5, -0.5, 0.5}};

absl::Status CheckCombination(const PoseConvention& convention) {
  if (convention.camera && (convention.z_down || convention.compass || convention.lon_lat)) {
    return absl::InvalidArgumentError(
        "--pose-convention camera cannot go with z-down, compass or lon-lat");
  }
  if (convention.lon_lat && (convention.inverse || convention.scale != 1)) {
    return absl::InvalidArgumentError(
        "--pose-convention lon-lat cannot go with inverse or --pose-scale");
  }
  return CheckRange("--pose-scale", convention.scale, 1e-6, 1e6);
}

}  // namespace

absl::StatusOr<PoseConvention> PoseConvention::Parse(absl::string_view names, double scale) {
  PoseConvention convention = {.scale = scale};
  for (const absl::string_view word :
       absl::StrSplit(names, absl::ByAnyChar(", "), absl::SkipEmpty())) {
    std::string name = absl::AsciiStrToLower(word);
    std::ranges::replace(name, '_', '-');
    const auto* known = std::ranges::find(kConventionNames, name, &ConventionName::first);
    if (known == kConventionNames.end()) {
      const auto append = [](std::string* out, const auto& entry) {
        absl::StrAppend(out, entry.first);
      };
      return absl::InvalidArgumentError(
          absl::StrCat("--pose-convention has no ", word, "; the names are ",
                       absl::StrJoin(kConventionNames, ", ", append)));
    }
    convention.*known->second = true;
  }
  if (absl::Status status = CheckCombination(convention); !status.ok()) return status;
  return convention;
}

namespace internal {

absl::StatusOr<Pose> PoseConverter::Convert(Pose pose) {
  if (const Quaternion q = pose.orientation; convention_.w_first)
    pose.orientation = {q.x, q.y, q.z, q.w};
  pose.position = convention_.scale * pose.position;
  if (absl::Status status = ValidatePose(pose); !status.ok()) return status;
  if (convention_.inverse) pose = Inverse(Normalised(pose));
  if (convention_.camera) pose = Inverse(kCameraFromBody) * Normalised(pose) * kCameraFromBody;

  const Vec3 position = pose.position;
  if (convention_.z_down) {
    // A north-east-down yaw is a compass heading already.
    pose = kEnuFromNed * Normalised(pose) * kZDownBodyFromBody;
  } else if (convention_.compass) {
    const Pose turn = {.orientation =
                           FromRollPitchYaw(0, 0, kPi / 2 - 2 * Heading(Normalised(pose)))};
    pose.orientation = (turn * pose).orientation;
  }
  if (convention_.lon_lat) return FromLongitudeAndLatitude({position, pose.orientation});
  return pose;
}

GeodeticPose PoseConverter::Convert(GeodeticPose pose) const {
  for (double* angle : {&pose.roll_rad, &pose.pitch_rad, &pose.yaw_rad}) {
    if (convention_.degrees) *angle = Radians(*angle);
  }
  if (convention_.z_down) pose.pitch_rad = -pose.pitch_rad;
  if (convention_.z_down || convention_.compass) pose.yaw_rad = kPi / 2 - pose.yaw_rad;
  return pose;
}

absl::StatusOr<Pose> PoseConverter::FromLongitudeAndLatitude(const Pose& pose) {
  const auto [longitude_deg, latitude_deg, height_m] = pose.position;
  if (longitude_deg == 0 && latitude_deg == 0) {
    return absl::InvalidArgumentError(
        "longitude and latitude are 0, as before a receiver's first fix");
  }
  if (world_ == nullptr) world_ = std::make_shared<GeodeticFrame>();
  const absl::StatusOr<TimedPose> place = world_->ToLocal(
      {.latitude_deg = latitude_deg, .longitude_deg = longitude_deg, .height_m = height_m});
  if (!place.ok()) return place.status();
  return place->world_from_vehicle * Pose{.orientation = pose.orientation};
}

absl::Status InapplicableConvention(absl::string_view name, absl::string_view poses) {
  return absl::InvalidArgumentError(
      absl::StrCat(name, " does not apply to ", poses, "; leave it out"));
}

absl::Status DegreesDoNotApply() {
  return InapplicableConvention("--pose-convention degrees", "quaternions and matrices");
}

}  // namespace internal

}  // namespace sightline

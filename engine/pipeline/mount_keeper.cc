#include "engine/pipeline/mount_keeper.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "engine/ego/planar_motion.h"
#include "engine/frontend/sampling.h"

namespace sightline {
namespace {

constexpr double kAssumedHeightM = 1.73;

Quaternion AttitudeOver(const GroundPlane& ground) {
  return FromRollPitchYaw(std::atan2(ground.up.y, ground.up.z),
                          -std::asin(std::clamp(ground.up.x, -1.0, 1.0)), 0);
}

Vec3 RotateBack(const Quaternion& rotation, const Vec3& vector) {
  return Rotate(Inverse({{}, rotation}).orientation, vector);
}

}  // namespace

void MountKeeper::AddScan(const Scan& scan, const std::optional<Quaternion>& world_from_sensor,
                          std::vector<InputWarning>* warnings) {
  // After this many scans, their median is a better start than a new search.
  constexpr int kSearchedScans = 3;

  if (!options_.estimate_mount || !estimator_.needs_scans()) return;

  Quaternion attitude = unturned_from_sensor().orientation;
  bool origin_on_ground = false;
  if (estimator_.scans() < kSearchedScans) {
    const Quaternion expected =
        options_.attitude_known ? attitude : world_from_sensor.value_or(Quaternion());
    SampleEvenly(scan, &samples_);
    if (const auto rough = SearchForGround(samples_, RotateBack(expected, {0, 0, 1}))) {
      origin_on_ground = rough->height_m < kOriginOnGroundM;
      // Indoors the ceiling is often in better view than the floor. It is taken for the ground only
      // if there is none on the expected side.
      const bool may_be_ceiling =
          Rotate(expected, rough->up).z < 0 && FitGroundUnder(scan, expected);
      if (!options_.attitude_known) attitude = may_be_ceiling ? expected : AttitudeOver(*rough);
    }
  }
  if (const auto ground = origin_on_ground ? std::nullopt : FitGroundUnder(scan, attitude)) {
    estimator_.AddGround(*ground);
  }
  if (!assumed()) level_scan_ = {};
  if (!assumed() || samples_.empty() || std::exchange(state_.warned_of_ground, true)) return;
  warnings->push_back(
      {InputFault::kMount,
       origin_on_ground
           ? "the cloud's origin lies on the ground, so it is not in a sensor's frame; send the "
             "sensor's own cloud, or replay this one with --mount"
           : absl::StrFormat(
                 "the mount cannot be estimated, because no ground is in view; the sensor is "
                 "taken to be %.2f m high until some is. Give --mount",
                 unturned_from_sensor().position.z)});
}

std::optional<GroundPlane> MountKeeper::FitGroundUnder(const Scan& scan,
                                                       const Quaternion& attitude) {
  std::vector<Vec3> near_ground;
  if (!scan.is_point_list() && !Leveller::IsNeeded(attitude)) {
    SampleNearGround(scan, &near_ground);
    return FitGround(near_ground);
  }
  Quaternion level_from_sensor = attitude;
  if (scan.is_point_list()) {
    const PoseMatrix at_rest = ToMatrix({{}, attitude});
    resampler_.Resample(scan, std::array{at_rest, at_rest}, {}, &level_scan_);
  } else {
    level_from_sensor = leveller_.Level(scan, attitude, {}, &level_scan_);
  }
  SampleNearGround(level_scan_, &near_ground);
  std::optional<GroundPlane> ground = FitGround(near_ground);
  if (ground) ground->up = RotateBack(level_from_sensor, ground->up);
  return ground;
}

void MountKeeper::AddTravel(const Pose& from, const Pose& to, std::vector<InputWarning>* warnings) {
  if (!options_.estimate_mount || options_.attitude_known || assumed()) return;
  const Pose sensor_from_unturned = Inverse(unturned_from_sensor());
  const PlanarMotion motion = MotionBetween(from * sensor_from_unturned, to * sensor_from_unturned);
  estimator_.AddTravel(Turned(motion.shift, -motion.turn_rad / 2));
  if (!heading_from_travel() || std::exchange(state_.warned_of_heading, true)) return;
  warnings->push_back(
      {InputFault::kMount,
       absl::StrFormat(
           "the vehicle does not travel along the sensor's x axis, so the sensor is taken to be "
           "turned "
           "by %.0f degrees, and the direction of travel is forward. --mount settles it",
           Degrees(Heading(estimator_.VehicleFromUnturned())))});
}

void MountKeeper::CheckOutline(const SensorFrame& frame, std::vector<InputWarning>* warnings) {
  // A sensor on the roof or at a corner has far fewer of its returns on its own vehicle.
  constexpr double kMaxBodyShare = 0.25;
  constexpr double kDeepInsideM = 0.6;
  if (state_.warned_of_outline || assumed() || frame.body_returns == 0) return;
  const VehicleShape& outline = options_.vehicle;
  const Vec3 sensor = vehicle_from_sensor().position;
  const bool buried = sensor.z < outline.height_m / 3 &&
                      std::min({outline.front_m - sensor.x, outline.rear_m + sensor.x,
                                outline.width_m / 2 - std::abs(sensor.y)}) > kDeepInsideM;
  const double share = 1.0 * frame.body_returns / (frame.body_returns + frame.returns);
  if (!buried && share <= kMaxBodyShare) return;
  state_.warned_of_outline = true;
  warnings->push_back({InputFault::kOutline,
                       absl::StrFormat("the vehicle's outline of %.1f by %.1f by %.1f m seems too "
                                       "large: the sensor is %.2f m high, and "
                                       "%.0f %% of the returns are discarded as the vehicle's own "
                                       "body. Give --vehicle FRONT,REAR,WIDTH,HEIGHT",
                                       outline.front_m + outline.rear_m, outline.width_m,
                                       outline.height_m, sensor.z, 100 * share)});
}

Pose MountKeeper::unturned_from_sensor() const {
  Pose given = Normalised(options_.vehicle_from_sensor);
  if (!options_.estimate_mount) return given;
  const std::optional<Pose> estimate = estimator_.TiltAndHeight();
  if (!options_.attitude_known) return estimate.value_or(given);
  given.position.z = estimate ? estimate->position.z : kAssumedHeightM;
  return given;
}

Pose MountKeeper::vehicle_from_sensor() const {
  return heading_from_travel() ? estimator_.VehicleFromUnturned() * unturned_from_sensor()
                               : unturned_from_sensor();
}

MountKeeper::State MountKeeper::Save() const {
  State state = state_;
  state.estimate = estimator_.state();
  return state;
}

void MountKeeper::Restore(State state) {
  estimator_.Restore(std::exchange(state.estimate, {}));
  state_ = std::move(state);
}

}  // namespace sightline

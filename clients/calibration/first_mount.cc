#include "clients/calibration/first_mount.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "clients/calibration/levelling.h"

namespace sightline::calibration {
namespace {

constexpr double kMaxErrorM = 0.02;
constexpr double kMaxErrorRad = Radians(0.2);

double MedianOf(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

// The standard deviation of the median, from the median deviation.
double ErrorOfMedian(std::vector<double> values) {
  constexpr double kNormalFactor = 1.253 * 1.483;
  const double median = MedianOf(values);
  for (double& value : values) value = std::abs(value - median);
  return kNormalFactor * MedianOf(values) / std::sqrt(values.size());
}

// The direction of straight travel in the frame of `mount`. Nothing unless it is precise.
std::optional<double> TravelHeading(std::span<const SensorMotion> motions, const Pose& mount,
                                    bool has_rough_yaw) {
  constexpr double kMinSpeedMps = 2;
  // A sensor 1.5 m ahead of the rear axle then slips by 0.17 degrees.
  constexpr double kMaxCurvaturePerM = 0.002;
  constexpr double kStepNoiseM = 0.002;  // Across the way, between two real scans.
  double ways_m2 = 0;
  std::vector<Vec2> directions;
  for (const SensorMotion& motion : motions) {
    const Vec2 way_m = Rotate(mount.orientation, motion.step.position).xy();
    const double turn_rad = Rotate(mount.orientation, TurnBetween({}, motion.step)).z;
    if (!motion.is_complete || Norm(way_m) < kMinSpeedMps * ToSeconds(motion.step_duration) ||
        std::abs(turn_rad) > kMaxCurvaturePerM * Norm(way_m))
      continue;
    directions.push_back(Direction(AngleOf(way_m) - turn_rad / 2));
    ways_m2 += Dot(way_m, way_m);
  }
  if (kStepNoiseM > kMaxErrorRad * std::sqrt(ways_m2)) return std::nullopt;
  Vec2 forward = {has_rough_yaw ? 1.0 : 0, 0};
  for (const Vec2& direction : directions) forward = has_rough_yaw ? forward : forward + direction;
  std::vector<double> angles_rad;
  for (const Vec2& direction : directions)
    angles_rad.push_back(std::remainder(AngleOf(direction) - AngleOf(forward), kPi));
  if (ErrorOfMedian(angles_rad) > kMaxErrorRad) return std::nullopt;
  return AngleOf(forward) + MedianOf(angles_rad);
}

// `level` itself if no moment shows the road.
FirstMount MedianOnRoad(std::span<const std::vector<Vec3>> clouds, const Pose& level,
                        bool yaw_is_known) {
  constexpr double kMinShareOnPlane = 0.75;
  std::vector<double> shares_on_plane;
  std::vector<double> heights_m;
  std::vector<double> rolls_rad;
  std::vector<double> pitches_rad;
  for (const std::vector<Vec3>& points : clouds) {
    const std::optional<OnRoad> road = LevelOnRoad(points, level, yaw_is_known);
    if (!road) continue;
    shares_on_plane.push_back(road->share_on_plane);
    heights_m.push_back(road->mount.position.z);
    rolls_rad.push_back(TurnBetween(level, road->mount).x);
    pitches_rad.push_back(TurnBetween(level, road->mount).y);
  }
  if (heights_m.empty()) return {level, yaw_is_known, /*road_is_even=*/false};
  const Pose turn = {{}, TurnBy({MedianOf(rolls_rad), MedianOf(pitches_rad), 0})};
  return {{{level.position.x, level.position.y, MedianOf(heights_m)}, (turn * level).orientation},
          yaw_is_known,
          MedianOf(shares_on_plane) > kMinShareOnPlane && ErrorOfMedian(heights_m) < kMaxErrorM &&
              ErrorOfMedian(rolls_rad) < kMaxErrorRad && ErrorOfMedian(pitches_rad) < kMaxErrorRad};
}

}  // namespace

std::optional<Pose> LevelRoughly(std::span<const Moment> moments, const Pose& given) {
  for (const Moment& moment : moments) {
    const std::vector<Pose> mounts = LevelOnLargePlanes(moment.first.front().points, given);
    if (!mounts.empty()) return mounts.front();
  }
  return std::nullopt;
}

FirstMount FindFirstMount(std::span<const Moment> moments, std::span<const SensorMotion> motions,
                          const Pose& level, bool has_rough_yaw) {
  std::vector<std::vector<Vec3>> clouds(moments.size());
  for (size_t i = 0; i < moments.size(); ++i) {
    for (const Sweep& sweep : moments[i].first)
      AppendDeskewed(sweep, {}, motions[i], {}, &clouds[i]);
  }
  FirstMount found = MedianOnRoad(clouds, level, /*yaw_is_known=*/false);
  const std::optional<double> heading_rad = TravelHeading(motions, found.mount, has_rough_yaw);
  if (!heading_rad) return found;
  const Pose turned = Pose{{}, FromRollPitchYaw(0, 0, -*heading_rad)} * found.mount;
  return MedianOnRoad(clouds, {found.mount.position, turned.orientation}, /*yaw_is_known=*/true);
}

}  // namespace sightline::calibration

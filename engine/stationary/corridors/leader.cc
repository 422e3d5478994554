#include "engine/stationary/corridors/leader.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>

#include "engine/core/fast_math.h"

namespace sightline {

std::optional<Leader> Leader::Find(std::span<const TrafficWays::Way> ways,
                                   std::span<const Vec2> course) {
  constexpr double kHalfLaneM = 1.5;
  constexpr double kMaxTurnRad = 0.5;
  constexpr int kMaxGapM = 30;
  constexpr double kMinAheadM = 8;
  std::optional<Leader> best;
  for (const TrafficWays::Way& way : ways) {
    if (!TrafficWays::IsEstablished(way)) continue;
    const auto nearest = std::ranges::min_element(way.footprints, {}, [&](const auto& footprint) {
      return Norm(footprint.box.centre - course.front());
    });
    const Box& entry = nearest->box;
    const auto station_m = static_cast<int>(Norm(entry.centre - course.front()));
    if (station_m > kMaxGapM || station_m + 1 >= course.size()) continue;
    const Vec2 direction = course[station_m + 1] - course[station_m];
    if (Norm(entry.centre - course[station_m]) > kHalfLaneM + 1 ||
        std::abs(Cross(direction, entry.centre - course[station_m])) > kHalfLaneM ||
        std::abs(WrapAngle(entry.heading_rad - AngleOf(direction))) > kMaxTurnRad)
      continue;
    Leader leader;
    leader.footprints_ = {nearest, way.footprints.end()};
    leader.ahead_m_ = station_m;
    for (auto next = nearest + 1; next < way.footprints.end(); ++next)
      leader.ahead_m_ += Norm(next[0].box.centre - next[-1].box.centre);
    if (leader.ahead_m_ > (best ? best->ahead_m_ : kMinAheadM)) best = leader;
  }
  return best;
}

std::optional<double> Leader::Steer(const PathPose& pose) const {
  constexpr double kAimM = 6;
  const auto offset_of = [&](const TrafficWays::Footprint& footprint) {
    return footprint.box.centre - pose.position;
  };
  const auto nearest = std::ranges::min_element(
      footprints_, {}, [&](const auto& footprint) { return Norm(offset_of(footprint)); });
  const auto far = std::find_if(nearest, footprints_.end(), [&](const auto& footprint) {
    return Norm(offset_of(footprint)) >= kAimM;
  });
  // A vehicle goes on in the direction that it points in, for some way at least.
  const Box& last = footprints_.back().box;
  const Vec2 aim = far != footprints_.end()
                       ? offset_of(*far)
                       : offset_of(footprints_.back()) + kAimM * Direction(last.heading_rad);
  if (Dot(offset_of(footprints_.back()), pose.direction) <= 0 && far == footprints_.end())
    return std::nullopt;
  if (Dot(aim, pose.direction) <= 0) return std::nullopt;
  return 2 * Cross(pose.direction, aim) / Dot(aim, aim);
}

}  // namespace sightline

#ifndef SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_LEADER_H_
#define SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_LEADER_H_

#include <optional>
#include <span>

#include "engine/stationary/corridors/path_walker.h"
#include "engine/stationary/corridors/traffic_ways.h"

namespace sightline {

// The way of a vehicle that has driven ahead in the same lane.
class Leader {
 public:
  // Of the ways that begin on `course`, whose points are a metre apart, the one that reaches
  // farthest.
  static std::optional<Leader> Find(std::span<const TrafficWays::Way> ways,
                                    std::span<const Vec2> course);

  // How far along the course the way ends.
  double ahead_m() const { return ahead_m_; }
  // The curvature that takes a vehicle onto the way, by pure pursuit. Nothing if the way ends
  // before the point to aim at, or begins far beyond it.
  std::optional<double> Steer(const PathPose& pose) const;

 private:
  std::span<const TrafficWays::Footprint> footprints_;  // Those ahead of the vehicle.
  double ahead_m_ = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_LEADER_H_

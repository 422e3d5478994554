#ifndef SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_PATH_WALKER_H_
#define SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_PATH_WALKER_H_

#include <span>
#include <vector>

#include "absl/status/status.h"
#include "engine/core/geometry.h"
#include "engine/stationary/corridor.h"

namespace sightline {

struct PathPose {
  Vec2 position;
  Vec2 direction;  // A unit vector.
};

// Refuses a path without an id, with an id used twice, or without two distinct finite points.
absl::Status ValidatePaths(std::span<const Path> paths);

// A polyline by station, counted from where the vehicle is on it.
class PathWalker {
 public:
  // `points` must hold two distinct points. Where the path passes the vehicle more than once, the
  // pass that runs the vehicle's way is taken.
  void Start(std::span<const Vec2> points, const PathPose& vehicle);

  double remaining_m() const { return stations_m_.back(); }

  // Continues straight beyond either end.
  PathPose At(double station_m) const;

 private:
  Vec2 PositionAt(double station_m) const;

  std::vector<Vec2> points_;
  std::vector<double> stations_m_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_PATH_WALKER_H_

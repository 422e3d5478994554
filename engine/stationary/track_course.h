#ifndef SIGHTLINE_ENGINE_STATIONARY_TRACK_COURSE_H_
#define SIGHTLINE_ENGINE_STATIONARY_TRACK_COURSE_H_

#include <span>
#include <vector>

#include "engine/core/vehicle.h"
#include "engine/stationary/going_map.h"
#include "engine/stationary/path_walker.h"

namespace sightline {

// Estimates where an unpaved track goes from the fused grid.
//
// A track has no lines along it. It is the band where the going is easiest, and it may have a rut
// under each wheel. A beam search finds the smooth chain of arcs that keeps to both. The band is
// wide, so one rock does not turn the course aside: it blocks the corridor.
class TrackCourse {
 public:
  explicit TrackCourse(const VehicleShape& vehicle);

  // A line from the vehicle. It runs straight ahead over even ground. Valid until the next call.
  std::span<const Vec2> Estimate(const BlockGrid& grid, const PathPose& vehicle, double length_m);

 private:
  // The end of a chain of arcs.
  struct Node {
    PathPose pose;  // In grid coordinates.
    float cost = 0;
    int bend = 0;  // The last arc's curvature, in steps.
    int parent = 0;
  };

  // Adds to candidates_ each arc that can follow nodes_[parent].
  void Branch(const BlockGrid& grid, int parent, float weight);
  // From 0 to 1: how much of a stretch has critical surface under both wheels, but not between.
  float RutShare(const BlockGrid& grid, Vec2 from, Vec2 to) const;
  // Moves the cheapest candidates to nodes_, leaving out those much like a cheaper one.
  void KeepBest(double cell_size_m);

  double half_gauge_m_;
  std::vector<Vec2> half_turns_;  // By bend: the direction of an arc's chord, from its start's.
  GoingMap going_;
  std::vector<Node> nodes_;  // Step after step, each from its cheapest.
  std::vector<Node> candidates_;
  std::vector<Vec2> course_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_TRACK_COURSE_H_

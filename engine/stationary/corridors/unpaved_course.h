#ifndef SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_UNPAVED_COURSE_H_
#define SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_UNPAVED_COURSE_H_

#include <vector>

#include "engine/core/vehicle.h"
#include "engine/stationary/corridors/cost_map.h"
#include "engine/stationary/corridors/course_estimator.h"

namespace sightline {

// Estimates where an unpaved road goes.
//
// Such a road has no lines along it. It is the band of lowest cost in a CostMap, and it may have a
// rut under each wheel. A beam search finds the smooth chain of arcs that keeps to both. The costs
// are blurred, so one rock does not turn the course aside: it blocks the corridor.
class UnpavedCourse final : public CourseEstimator {
 public:
  explicit UnpavedCourse(const VehicleShape& vehicle);

  void Estimate(const CourseClues& clues, double length_m, Course* course) override;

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
  CostMap costs_;
  std::vector<Node> nodes_;  // Step after step, each from its cheapest.
  std::vector<Node> candidates_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_UNPAVED_COURSE_H_

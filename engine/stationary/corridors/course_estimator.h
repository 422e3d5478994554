#ifndef SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_COURSE_ESTIMATOR_H_
#define SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_COURSE_ESTIMATOR_H_

#include <span>
#include <vector>

#include "engine/stationary/corridors/path_walker.h"
#include "engine/stationary/corridors/traffic_ways.h"
#include "engine/stationary/grid/block_grid.h"

namespace sightline {

struct CourseClues {
  const BlockGrid& grid;
  PathPose vehicle;
  double driven_curvature = 0;  // That of a DrivenArc.
  std::span<const TrafficWays::Way> ways;
};

struct Course {
  std::vector<Vec2> points;  // From the vehicle on, evenly spaced.
  // From 0 to 1: how much of the first kJudgedCourseM rests on something that was seen.
  float support = 0;
};
inline constexpr double kJudgedCourseM = 20;

// Estimates the way ahead from the fused grid, for a corridor when the client has given no path.
// Each profile chooses a method.
class CourseEstimator {
 public:
  virtual ~CourseEstimator() = default;

  // The course is at least `length_m` long.
  virtual void Estimate(const CourseClues& clues, double length_m, Course* course) = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_COURSE_ESTIMATOR_H_

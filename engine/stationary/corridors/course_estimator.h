#ifndef SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_COURSE_ESTIMATOR_H_
#define SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_COURSE_ESTIMATOR_H_

#include <span>

#include "engine/stationary/corridors/path_walker.h"
#include "engine/stationary/grid/block_grid.h"

namespace sightline {

// Estimates the way ahead from the fused grid, for a corridor when the client has given no path.
// Each profile chooses a method.
class CourseEstimator {
 public:
  virtual ~CourseEstimator() = default;

  // A polyline from the vehicle, at least `length_m` long. `driven_curvature` is that of a
  // DrivenArc. Valid until the next call.
  virtual std::span<const Vec2> Estimate(const BlockGrid& grid, const PathPose& vehicle,
                                         double driven_curvature, double length_m) = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_COURSE_ESTIMATOR_H_

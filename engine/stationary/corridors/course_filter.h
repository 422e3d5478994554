#ifndef SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_COURSE_FILTER_H_
#define SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_COURSE_FILTER_H_

#include <vector>

#include "engine/core/time.h"
#include "engine/stationary/corridors/course_estimator.h"

namespace sightline {

// A low pass over the estimated courses. The road does not move, so a course that differs from the
// last one is partly noise, and deserves less confidence.
struct CourseFilter {
  void Update(TimeNs now, const Course& estimate);

  std::vector<Vec2> points;  // From the vehicle on.
  float confidence = 0;      // From 0 to 1.
  TimeNs time = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_COURSE_FILTER_H_

#include "engine/stationary/corridors/course_filter.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/core/fast_math.h"

namespace sightline {

void CourseFilter::Update(TimeNs now, const Course& estimate) {
  constexpr double kTimeConstantS = 0.3;
  constexpr double kSureWithinM = 1.5;  // A change of this much halves the confidence.
  const double elapsed_s = std::max(ToSeconds(now - time), 0.0);
  const double kept = points.empty() ? 0 : std::exp(-elapsed_s / kTimeConstantS);
  const std::vector<Vec2>& fresh = estimate.points;
  const double spacing_m = Norm(fresh[1] - fresh[0]);
  const PathPose vehicle = {fresh[0], 1 / spacing_m * (fresh[1] - fresh[0])};
  PathWalker former;
  former.Start(points.empty() ? fresh : points, vehicle);
  // The vehicle may have left the former course, and the new one begins where it is.
  const Vec2 shift = vehicle.position - former.At(0).position;
  double change_m = 0;
  points.resize(fresh.size());
  for (int i = 0; i < fresh.size(); ++i) {
    const Vec2 change = fresh[i] - (former.At(i * spacing_m).position + shift);
    points[i] = fresh[i] - kept * change;
    if (i * spacing_m <= kJudgedCourseM) change_m = Norm(change);
  }
  const double measured = estimate.support / (1 + Square(change_m / kSureWithinM));
  // Confidence falls at once, and rises slowly.
  confidence = std::min(measured, kept * confidence + (1 - kept) * measured);
  time = now;
}

}  // namespace sightline

#include "engine/sensors/clouds/point_list.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "absl/strings/str_format.h"
#include "engine/sensors/clouds/point_values.h"

namespace sightline {

absl::Status ToPointList(const PointCloud& cloud, std::span<const CloudPoint> points,
                         std::span<const float> times_s, Scan* scan) {
  constexpr float kTimeToleranceS = 1e-3F;
  constexpr size_t kMaxPoints = size_t{Scan::kMaxColumns} * Scan::kMaxRings;
  if (times_s.size() != points.size()) {
    return absl::InvalidArgumentError(
        absl::StrFormat("the cloud has %d points but %d times", points.size(), times_s.size()));
  }
  if (points.size() > kMaxPoints) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "the cloud has %d points with times, but may have %d", points.size(), kMaxPoints));
  }
  const int count = static_cast<int>(points.size());
  const int columns = std::max(Scan::kMinColumns, (count + Scan::kMaxRings - 1) / Scan::kMaxRings);
  scan->Reset(columns, std::max((count + columns - 1) / columns, 1), 1);
  std::fill(scan->column_time.begin(), scan->column_time.end(), cloud.end_time);
  scan->column_time.front() = cloud.start_time;
  scan->cut_azimuth_rad = kPi;
  scan->clockwise = true;
  scan->point_time_s.assign(scan->cells(), 0);
  scan->cell_of_input.assign(count, Scan::kNoCell);

  const float duration_s = ToSeconds(cloud.end_time - cloud.start_time);
  for (int i = 0; i < count; ++i) {
    const CloudPoint& point = points[i];
    const float time_s = times_s[i];
    // Both are false for NaN.
    const bool in_reach =
        std::abs(point.x) + std::abs(point.y) + std::abs(point.z) < kMaxPointDistanceM;
    const bool in_time = time_s >= -kTimeToleranceS && time_s <= duration_s + kTimeToleranceS;
    if (point.x == 0 && point.y == 0) continue;  // Many drivers write a missing return so.
    if (!in_reach || !in_time) {
      ++scan->invalid_points;
      continue;
    }
    scan->x[i] = point.x;
    scan->y[i] = point.y;
    scan->z[i] = point.z;
    scan->intensity[i] = ToScanIntensity(point.intensity);
    scan->point_time_s[i] = std::clamp(time_s, 0.0F, duration_s);
    scan->cell_of_input[i] = i;
  }
  return absl::OkStatus();
}

}  // namespace sightline

#include "engine/frontend/ground/surface_line.h"

#include <algorithm>
#include <cmath>

namespace sightline {
namespace {

// About a wheelbase. The vehicle feels anything shorter as a bump, and anything longer as a slope.
constexpr float kMinSegmentM = 2;
// A segment may be as short as this if an obstacle ends it.
constexpr float kMinCutOffM = 0.5F;
constexpr int kMinCutOffPoints = 4;
// How far unseen ground may stray from a straight line, for each metre.
constexpr float kUnseenBend = 0.04F;
// A slope that rises above the sensor is met by rings close together. So a return up there, after a
// long gap, is a tree behind the crest, even if it lies on the line.
bool IsBehindCrest(const ProfilePoint& point, const SurfaceSegment& line) {
  constexpr float kMaxUphillGapM = 7;
  return point.z > 0 && point.range_m > line.last_m + kMaxUphillGapM;
}

}  // namespace

// The regression of z on range, in sums relative to the first point so that floats suffice.
class SurfaceLine::LeastSquares {
 public:
  // `start` is the first point, with the slope to expect until there is a second.
  explicit LeastSquares(const SurfaceSegment& start) : origin_z_(start.first_z), segment_(start) {}

  // The point must lie beyond all before.
  void Add(const ProfilePoint& point) {
    const float x = point.range_m - segment_.first_m;
    const float y = point.z - origin_z_;
    ++count_;
    sum_x_ += x;
    sum_y_ += y;
    sum_xx_ += x * x;
    sum_xy_ += x * y;
    segment_.last_m = point.range_m;
    segment_.slope = (count_ * sum_xy_ - sum_x_ * sum_y_) / (count_ * sum_xx_ - sum_x_ * sum_x_);
    segment_.first_z = origin_z_ + (sum_y_ - segment_.slope * sum_x_) / count_;
  }

  const SurfaceSegment& segment() const { return segment_; }

 private:
  float origin_z_;
  SurfaceSegment segment_;
  float count_ = 1;
  float sum_x_ = 0;
  float sum_y_ = 0;
  float sum_xx_ = 0;
  float sum_xy_ = 0;
};

SurfaceLine::SurfaceLine(const TerrainOptions& options)
    : flat_step_m_(options.max_flat_step_m),
      max_step_m_(options.max_step_m),
      max_slope_(options.max_slope) {}

void SurfaceLine::Fit(const SurfaceSegment& under_vehicle, std::span<const ProfilePoint> points) {
  points_ = points;
  LeastSquares from_vehicle(under_vehicle);
  first_unused_ = Extend(0, &from_vehicle);
  segments_.assign(1, from_vehicle.segment());
  for (int first = std::max(first_unused_ - 1, 0); first < points.size(); ++first) {
    if (!points[first].may_be_ground() || points[first].range_m < segments_.back().last_m) continue;
    LeastSquares fit({points[first].range_m, points[first].range_m, points[first].z});
    const int next = Seed(first, &fit);
    if (next == first || !Continues(fit.segment(), first)) continue;
    first_unused_ = Extend(next, &fit);
    segments_.push_back(fit.segment());
    first = first_unused_ - 2;  // The next may begin with this one's last point.
  }
}

int SurfaceLine::Seed(int first, LeastSquares* fit) const {
  const SurfaceSegment& line = fit->segment();
  int next = first + 1;
  for (; line.last_m - line.first_m < kMinSegmentM; ++next) {
    if (next == points_.size() || !points_[next].may_be_ground()) {
      if (next - first < kMinCutOffPoints || line.last_m - line.first_m < kMinCutOffM) return first;
      break;
    }
    if (IsBehindCrest(points_[next], line)) return first;
    if (points_[next].range_m > line.last_m) fit->Add(points_[next]);
  }
  const auto strays = [&](const ProfilePoint& point) {
    return std::abs(point.z - line.At(point.range_m)) > flat_step_m_;
  };
  const bool fits = std::abs(line.slope) <= max_slope_ &&
                    std::none_of(&points_[first], &points_[next - 1] + 1, strays);
  return fits ? next : first;
}

// A bonnet or the top of a hedge is as flat as the ground, but the ground does not lead up to it.
bool SurfaceLine::Continues(const SurfaceSegment& next, int first) const {
  const SurfaceSegment& last = segments_.back();
  const float gap_m = next.first_m - last.last_m;
  const float rise_m = next.first_z - last.At(last.last_m);
  if (std::abs(rise_m) > max_step_m_ + max_slope_ * gap_m) return false;
  for (int i = first_unused_; i < first; ++i) {
    const ProfilePoint& point = points_[i];
    const float behind_m = next.first_m - point.range_m;
    if (behind_m < -max_step_m_) {
      // No beam passes beneath rising ground, so this is foliage. At the level of the last segment
      // or below it, the beam may have ended in a mirror image instead.
      if (rise_m > max_step_m_ && point.range_m > next.last_m) return false;
      continue;
    }
    if (next.At(point.range_m) > point.wall_foot_z + max_step_m_ + kUnseenBend * behind_m) {
      return false;
    }
  }
  // The two lines must come within a step of each other somewhere in the gap.
  const float above_m =
      std::min(next.At(last.last_m) - last.At(last.last_m), next.first_z - last.At(next.first_m));
  return above_m <= max_step_m_ + kUnseenBend * gap_m;
}

// The line is held across a bump or a rut, if the surface comes back to it.
int SurfaceLine::Extend(int next, LeastSquares* fit) const {
  const SurfaceSegment& line = fit->segment();
  float left_line_m = 0;
  for (int i = next; i < points_.size(); ++i) {
    const ProfilePoint& point = points_[i];
    if (point.range_m <= line.last_m) continue;
    if (IsBehindCrest(point, line)) break;
    const float off_m = std::abs(point.z - line.At(point.range_m));
    if (off_m <= flat_step_m_ && point.may_be_ground()) {
      fit->Add(point);
      next = i + 1;
      left_line_m = 0;
    } else if (left_line_m == 0) {
      left_line_m = point.range_m;
    } else if (point.range_m > left_line_m + kMinSegmentM) {
      break;
    }
  }
  return next;
}

SurfaceLine::Estimate SurfaceLine::At(float range_m) const {
  int index = static_cast<int>(segments_.size()) - 1;
  while (index > 0 && segments_[index].first_m > range_m) --index;
  const SurfaceSegment& segment = segments_[index];
  const float beyond_m = range_m - segment.last_m;
  if (beyond_m <= 0) return {segment.At(range_m), segment.slope};
  const float last_z = segment.At(segment.last_m);
  if (index + 1 == segments_.size()) {
    // Beyond the last segment the slope fades. A rise that went on would have been seen, so it
    // fades sooner than a fall, which slopes away out of view.
    constexpr float kRiseEndsM = 4;
    constexpr float kFallEndsM = 15;
    const float ends_m = segment.slope > 0 ? kRiseEndsM : kFallEndsM;
    return {last_z + segment.slope * beyond_m * ends_m / (ends_m + beyond_m), segment.slope,
            beyond_m, beyond_m};
  }
  const SurfaceSegment& next = segments_[index + 1];
  const float slope = (next.first_z - last_z) / (next.first_m - segment.last_m);
  return {last_z + slope * beyond_m, slope, 0, std::min(beyond_m, next.first_m - range_m)};
}

}  // namespace sightline

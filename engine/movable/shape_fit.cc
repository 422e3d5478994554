#include "engine/movable/shape_fit.h"

#include <algorithm>
#include <array>

#include "engine/core/fast_math.h"

namespace sightline {
namespace {

constexpr int kMaxPoints = 48;
constexpr int kHeadings = 24;
// A point farther than this from both faces is on a mirror, a bonnet or a round corner.
constexpr float kOnFaceM = 0.25F;

// An even sample of the contour, relative to the sensor.
struct Points {
  int count = 0;
  std::array<float, kMaxPoints> x;
  std::array<float, kMaxPoints> y;
};

// Each point's distance behind the face that looks along an axis towards the sensor.
using Depths = std::array<float, kMaxPoints>;

Depths DepthsAlong(const Points& points, Vec2 axis) {
  const float axis_x = axis.x;
  const float axis_y = axis.y;
  Depths depths;
  float low = 1e9F;
  float high = -1e9F;
  for (int i = 0; i < points.count; ++i) {
    depths[i] = points.x[i] * axis_x + points.y[i] * axis_y;
    low = std::min(low, depths[i]);
    high = std::max(high, depths[i]);
  }
  // With the sensor between the two faces neither is seen.
  const float face = low > 0 ? low : (high < 0 ? high : 1e9F);
  for (int i = 0; i < points.count; ++i) depths[i] = std::abs(depths[i] - face);
  return depths;
}

float Misfit(const Points& points, Vec2 axis) {
  const Depths along = DepthsAlong(points, axis);
  const Depths across = DepthsAlong(points, LeftOf(axis));
  float sum = 0;
  for (int i = 0; i < points.count; ++i) sum += std::min({along[i], across[i], 2 * kOnFaceM});
  return sum;
}

// The scatter of one face's points, in coordinates along and behind that face.
struct Face {
  void Add(double along, double behind) {
    ++count;
    sum = sum + Vec2{along, behind};
    squares = squares + Vec2{along * along, behind * behind};
    product += along * behind;
    first = std::min(first, along);
    last = std::max(last, along);
  }
  double length_m() const { return count >= 3 ? last - first : 0; }
  double spread() const { return count > 0 ? squares.x - sum.x * sum.x / count : 0; }
  double residual() const { return count > 0 ? squares.y - sum.y * sum.y / count : 0; }
  double covariance() const { return count > 0 ? product - sum.x * sum.y / count : 0; }

  int count = 0;
  Vec2 sum;
  Vec2 squares;
  double product = 0;
  double first = 1e9;
  double last = -1e9;
};

// Least squares over both faces, which share one heading.
ShapeFit Refine(const Points& points, double heading_rad) {
  constexpr double kMinFaceM = 0.6;
  constexpr double kMinLongFaceM = 1.1;
  // Bodies are not boxes: the ends of a face curve by about this much.
  constexpr double kBulgeM = 0.11;
  const Vec2 axis = Direction(heading_rad);
  const Depths behind_end = DepthsAlong(points, axis);
  const Depths behind_side = DepthsAlong(points, LeftOf(axis));
  Face side;
  Face end;
  for (int i = 0; i < points.count; ++i) {
    if (std::min(behind_end[i], behind_side[i]) > kOnFaceM) continue;
    const Vec2 point = {points.x[i], points.y[i]};
    if (behind_side[i] < behind_end[i]) {
      side.Add(Dot(axis, point), Cross(axis, point));
    } else {
      end.Add(Cross(axis, point), -Dot(axis, point));
    }
  }
  const int count = side.count + end.count;
  const double longest_m = std::max(side.length_m(), end.length_m());
  if (longest_m < kMinLongFaceM || 2 * count < points.count) return {.heading_rad = heading_rad};

  const double spread = side.spread() + end.spread();
  const double turn_rad = (side.covariance() + end.covariance()) / spread;
  const double residual = side.residual() + end.residual() - Square(turn_rad) * spread;
  const double off_face = static_cast<double>(points.count) / count;
  return {std::min(side.length_m(), end.length_m()) < kMinFaceM ? Shape::kI : Shape::kL,
          heading_rad + std::atan(turn_rad),
          Square(off_face) * std::sqrt(Square(kBulgeM / longest_m) +
                                       4 * std::max(residual, 0.0) / count / spread)};
}

}  // namespace

ShapeFit FitShape(std::span<const Vec2> contour, Vec2 sensor) {
  static const std::array<Vec2, kHeadings> kAxes = [] {
    std::array<Vec2, kHeadings> axes;
    for (int i = 0; i < kHeadings; ++i) axes[i] = Direction(i * kPi / 2 / kHeadings);
    return axes;
  }();
  Points points = {.count = std::min(static_cast<int>(contour.size()), kMaxPoints)};
  for (int i = 0; i < points.count; ++i) {
    const Vec2 point = contour[i * (contour.size() - 1) / std::max(points.count - 1, 1)] - sensor;
    points.x[i] = point.x;
    points.y[i] = point.y;
  }
  std::array<float, kHeadings> misfits;
  for (int i = 0; i < kHeadings; ++i) misfits[i] = Misfit(points, kAxes[i]);
  const auto best = std::min_element(misfits.begin(), misfits.end()) - misfits.begin();
  return Refine(points, Refine(points, best * kPi / 2 / kHeadings).heading_rad);
}

}  // namespace sightline

#include "engine/movable/shapes/shape_fit.h"

#include <algorithm>
#include <array>

#include "engine/core/fast_math.h"
#include "engine/core/simd.h"

namespace sightline {
namespace {

constexpr int kMaxPoints = 48;
constexpr int kHeadings = 24;
// A point farther than this from both faces is on a mirror, a bonnet or a round corner.
constexpr float kOnFaceM = 0.25F;
constexpr float kFarM = 1e9F;

// An even sample of the contour, relative to the sensor.
struct Points {
  int count = 0;
  std::array<float, kMaxPoints> x;
  std::array<float, kMaxPoints> y;
};

// Of two opposite faces, the one that the sensor sees. From between them, it sees neither.
float FaceBetween(float low, float high) { return low > 0 ? low : (high < 0 ? high : kFarM); }

// Each point's distance behind the face that looks along an axis towards the sensor.
using Depths = std::array<float, kMaxPoints>;

Depths DepthsAlong(const Points& points, Vec2 axis) {
  const float axis_x = axis.x;
  const float axis_y = axis.y;
  Depths depths;
  float low = kFarM;
  float high = -kFarM;
  for (int i = 0; i < points.count; ++i) {
    depths[i] = points.x[i] * axis_x + points.y[i] * axis_y;
    low = std::min(low, depths[i]);
    high = std::max(high, depths[i]);
  }
  const float face = FaceBetween(low, high);
  for (int i = 0; i < points.count; ++i) depths[i] = std::abs(depths[i] - face);
  return depths;
}

// For each heading, how far the points lie from the nearer of its two faces.
std::array<float, kHeadings> Misfits(const Points& points) {
  constexpr int kLanes = 2 * kHeadings;  // The headings' axes, and then those across them.
  using Lanes = std::array<float, kLanes>;
  static const std::array<Lanes, 2> kAxes = [] {
    std::array<Lanes, 2> axes;
    for (int i = 0; i < kLanes; ++i) {
      const Vec2 along = Direction(i % kHeadings * kPi / 2 / kHeadings);
      const Vec2 axis = i < kHeadings ? along : LeftOf(along);
      axes[0][i] = axis.x;
      axes[1][i] = axis.y;
    }
    return axes;
  }();
  return Vectorised([&] {
    const auto place = [&](int point, int lane) {
      return points.x[point] * kAxes[0][lane] + points.y[point] * kAxes[1][lane];
    };
    Lanes low;
    Lanes high;
    low.fill(kFarM);
    high.fill(-kFarM);
    for (int point = 0; point < points.count; ++point) {
      ForBatch(kLanes, [&](int lane) {
        low[lane] = std::min(low[lane], place(point, lane));
        high[lane] = std::max(high[lane], place(point, lane));
      });
    }
    Lanes face;
    ForBatch(kLanes, [&](int lane) { face[lane] = FaceBetween(low[lane], high[lane]); });
    std::array<float, kHeadings> sums = {};
    for (int point = 0; point < points.count; ++point) {
      const auto depth = [&](int lane) { return std::abs(place(point, lane) - face[lane]); };
      ForBatch(kHeadings, [&](int i) {
        sums[i] += std::min(std::min(depth(i), depth(i + kHeadings)), 2 * kOnFaceM);
      });
    }
    return sums;
  });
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
  Points points = {.count = std::min(static_cast<int>(contour.size()), kMaxPoints)};
  for (int i = 0; i < points.count; ++i) {
    const Vec2 point = contour[i * (contour.size() - 1) / std::max(points.count - 1, 1)] - sensor;
    points.x[i] = point.x;
    points.y[i] = point.y;
  }
  const std::array<float, kHeadings> misfits = Misfits(points);
  const auto best = std::min_element(misfits.begin(), misfits.end()) - misfits.begin();
  return Refine(points, Refine(points, best * kPi / 2 / kHeadings).heading_rad);
}

}  // namespace sightline

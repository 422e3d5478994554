#include "clients/recordings/clouds/cloud_origin.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <span>
#include <tuple>
#include <vector>

namespace sightline::internal {
namespace {

// Evenly spread points that have an echo.
std::vector<Vec3> SampleEchoes(std::span<const CloudPoint> points, size_t wanted) {
  std::vector<Vec3> sample;
  for (size_t i = 0; i < points.size(); i += (points.size() / wanted) | 1) {
    const Vec3 point = {points[i].x, points[i].y, points[i].z};
    if (std::isfinite(Norm(point)) && point != Vec3()) sample.push_back(point);
  }
  return sample;
}

// The points that lie well behind another one in nearly the same direction from `place`.
int CountHidden(const std::vector<Vec3>& points, Vec3 place) {
  constexpr double kCellRad = Radians(0.2);
  constexpr double kMinGapShare = 0.1;
  constexpr double kMaxGapM = 5;
  constexpr double kMinGapM = 0.5;
  std::vector<std::tuple<int, int, double>> rays;
  rays.reserve(points.size());
  for (const Vec3& point : points) {
    const Vec3 ray = point - place;
    rays.emplace_back(std::floor(std::atan2(ray.y, ray.x) / kCellRad),
                      std::floor(std::atan2(ray.z, std::hypot(ray.x, ray.y)) / kCellRad),
                      Norm(ray));
  }
  std::ranges::sort(rays);
  int hidden = 0;
  size_t nearest = 0;
  for (size_t i = 0; i < rays.size(); ++i) {
    const auto [column, row, range_m] = rays[i];
    if (column != std::get<0>(rays[nearest]) || row != std::get<1>(rays[nearest])) nearest = i;
    const double nearest_m = std::get<2>(rays[nearest]);
    if (range_m - nearest_m > std::clamp(kMinGapShare * nearest_m, kMinGapM, kMaxGapM)) ++hidden;
  }
  return hidden;
}

// Of the points within 30 m of the z axis, the share whose z lies between the bounds.
double ShareAtHeight(const std::vector<Vec3>& points, double low_m, double high_m) {
  constexpr double kNearM = 30;
  int near = 0;
  int between = 0;
  for (const Vec3& point : points) {
    if (std::hypot(point.x, point.y) > kNearM) continue;
    ++near;
    if (point.z > low_m && point.z < high_m) ++between;
  }
  return static_cast<double>(between) / std::max(near, 1);
}

template <typename Measure>
double MedianOver(std::vector<Vec3>* points, Measure measure) {
  const auto middle = points->begin() + points->size() / 2;
  std::ranges::nth_element(*points, middle, {}, measure);
  return std::invoke(measure, *middle);
}

// The distance within which the nearest twentieth of the points lie. There is at least one point.
double NearDistance(const std::vector<Vec3>& points, Vec3 place) {
  std::vector<double> distances_m(points.size());
  std::ranges::transform(points, distances_m.begin(),
                         [&](Vec3 point) { return Norm(point - place); });
  std::ranges::nth_element(distances_m, distances_m.begin() + points.size() / 20);
  return distances_m[points.size() / 20];
}

constexpr size_t kOriginSamples = 2048;
constexpr double kAnyHeightM = 1e3;

}  // namespace

std::optional<bool> WasSeenFrom(std::span<const CloudPoint> points, Vec3 place, Vec3 other) {
  constexpr double kMinRatio = 1.5;
  constexpr int kMinDifference = 30;
  constexpr double kMinDistanceDifferenceM = 3;
  const std::vector<Vec3> sample = SampleEchoes(points, 100'000);
  if (sample.empty()) return std::nullopt;
  // From high above, nothing is hidden either, so the distance decides first.
  const double near_place_m = NearDistance(sample, place);
  const double near_other_m = NearDistance(sample, other);
  if (near_other_m > kMinRatio * near_place_m + kMinDistanceDifferenceM) return true;
  if (near_place_m > kMinRatio * near_other_m + kMinDistanceDifferenceM) return false;

  const int from_place = CountHidden(sample, place);
  const int from_other = CountHidden(sample, other);
  if (from_other > kMinRatio * from_place + kMinDifference) return true;
  if (from_place > kMinRatio * from_other + kMinDifference) return false;
  return std::nullopt;
}

bool HasOriginOnGround(std::span<const CloudPoint> points) {
  const std::vector<Vec3> sample = SampleEchoes(points, kOriginSamples);
  // The level beams of a sensor also give points near z = 0, but then others lie below.
  return ShareAtHeight(sample, -0.15, 0.15) > 0.2 &&
         ShareAtHeight(sample, -kAnyHeightM, -0.4) < 0.03 &&
         ShareAtHeight(sample, 0.5, kAnyHeightM) > 0.02;
}

bool LiesInVehicleFrame(std::span<const CloudPoint> points, const std::optional<Pose>& mount) {
  constexpr double kMinMountHeightM = 0.5;
  return mount && mount->position.z > kMinMountHeightM && HasOriginOnGround(points) &&
         WasSeenFrom(points, mount->position).value_or(true);
}

bool HasOriginHighAboveGround(std::span<const CloudPoint> points) {
  return ShareAtHeight(SampleEchoes(points, kOriginSamples), -kAnyHeightM, -1) > 0.25;
}

std::optional<double> DistanceIfOffCentre(std::span<const CloudPoint> points) {
  constexpr size_t kMinPoints = 250;
  constexpr double kMinDistanceM = 25;
  std::vector<Vec3> sample = SampleEchoes(points, kOriginSamples / 4);
  if (sample.size() < kMinPoints) return std::nullopt;
  const Vec3 middle = {MedianOver(&sample, &Vec3::x), MedianOver(&sample, &Vec3::y),
                       MedianOver(&sample, &Vec3::z)};
  if (Norm(middle) < kMinDistanceM) return std::nullopt;
  // A sensor that looks only ahead has its points to one side too, but they reach up to it.
  const double radius_m = MedianOver(&sample, [&](Vec3 point) { return Norm(point - middle); });
  const auto is_near_origin = [&](Vec3 point) { return Norm(point) < Norm(middle) / 2; };
  if (Norm(middle) < 2.5 * radius_m ||
      std::ranges::count_if(sample, is_near_origin) > 0.05 * sample.size())
    return std::nullopt;
  return Norm(middle);
}

}  // namespace sightline::internal

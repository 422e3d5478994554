#include "engine/movable/shape_templates.h"

#include <algorithm>

#include "engine/core/placed_scan.h"
#include "engine/movable/object_classifier.h"

namespace sightline {
namespace {

constexpr double kMaxCarLengthM = 6.5;
constexpr double kMaxVehicleLengthM = 26;
// The main axis of an L runs askew, which makes it wider than the vehicle.
constexpr double kMaxVehicleWidthM = 4;
constexpr double kMaxVehicleHeightM = 4.6;
constexpr double kMinRoadUserHeightM = 0.5;

// The direction in which the volumes spread most.
Vec2 MainAxis(const Clusters& clusters, const Cluster& cluster) {
  Vec2 sum;
  Vec2 doubled;  // The sum of the points squared as complex numbers, which doubles their angles.
  const auto squared = [](Vec2 a) { return Vec2{a.x * a.x - a.y * a.y, 2 * a.x * a.y}; };
  for (const int index : clusters.MembersOf(cluster)) {
    const Vec2 point = {clusters.volumes[index].x, clusters.volumes[index].y};
    sum = sum + point;
    doubled = doubled + squared(point);
  }
  return Direction(AngleOf(doubled - 1.0 / cluster.member_count * squared(sum)) / 2);
}

Size SizeAlong(Vec2 axis, const Clusters& clusters, const Cluster& cluster) {
  Vec2 low = {2 * kMaxRangeM, 2 * kMaxRangeM};
  Vec2 high = -1.0 * low;
  float top_m = 0;
  for (const int index : clusters.MembersOf(cluster)) {
    const Volume& volume = clusters.volumes[index];
    const Vec2 point = {Dot(axis, {volume.x, volume.y}), Cross(axis, {volume.x, volume.y})};
    low = {std::min(low.x, point.x), std::min(low.y, point.y)};
    high = {std::max(high.x, point.x), std::max(high.y, point.y)};
    top_m = std::max(top_m, volume.top_m);
  }
  return {high.x - low.x, high.y - low.y, top_m};
}

}  // namespace

Template MatchTemplate(const Clusters& clusters, const Cluster& cluster) {
  Size size = SizeAlong({1, 0}, clusters, cluster);
  // Most clusters are small along any axis.
  if (Norm(Vec2{size.length_m, size.width_m}) > kMaxVehicleWidthM) {
    size = SizeAlong(MainAxis(clusters, cluster), clusters, cluster);
  }
  const bool too_tall = size.height_m > kMaxVehicleHeightM;
  if (size.length_m <= kMaxCarLengthM) {
    return too_tall || size.height_m < kMinRoadUserHeightM || size.width_m > kMaxVehicleWidthM
               ? Template::kOther
               : Template::kRoadUser;
  }
  if (too_tall || size.length_m > kMaxVehicleLengthM || size.width_m > kMaxVehicleWidthM) {
    return Template::kBuilding;
  }
  return size.height_m < kMaxBarrierHeightM ? Template::kBarrier : Template::kLongBody;
}

}  // namespace sightline

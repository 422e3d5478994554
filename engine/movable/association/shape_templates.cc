#include "engine/movable/association/shape_templates.h"

#include <algorithm>
#include <span>

#include "engine/core/check.h"
#include "engine/movable/tracks/object_classifier.h"

namespace sightline {
namespace {

constexpr double kMaxCarLengthM = 6.5;
constexpr double kMaxVehicleLengthM = 26;
// More than any vehicle's width, because the main axis of an L-shaped cluster is oblique to the
// vehicle.
constexpr double kMaxVehicleWidthM = 4;
constexpr double kMaxVehicleHeightM = 4.6;
constexpr double kMinRoadUserHeightM = 0.5;

// The direction in which the volumes spread most.
Vec2 MainAxis(std::span<const Volume> volumes, std::span<const int32_t> members) {
  Vec2 sum;
  Vec2 doubled;  // The sum of the points squared as complex numbers, which doubles their angles.
  const auto squared = [](Vec2 a) { return Vec2{a.x * a.x - a.y * a.y, 2 * a.x * a.y}; };
  for (const int index : members) {
    const Vec2 point = {volumes[index].x, volumes[index].y};
    sum = sum + point;
    doubled = doubled + squared(point);
  }
  return Direction(AngleOf(doubled - 1.0 / members.size() * squared(sum)) / 2);
}

Size SizeAlong(Vec2 axis, std::span<const Volume> volumes, std::span<const int32_t> members) {
  Vec2 low = {2 * kMaxRangeM, 2 * kMaxRangeM};
  Vec2 high = -1.0 * low;
  float top_m = 0;
  for (const int index : members) {
    const Volume& volume = volumes[index];
    const Vec2 point = {Dot(axis, {volume.x, volume.y}), Cross(axis, {volume.x, volume.y})};
    low = {std::min(low.x, point.x), std::min(low.y, point.y)};
    high = {std::max(high.x, point.x), std::max(high.y, point.y)};
    top_m = std::max(top_m, volume.top_m);
  }
  return {high.x - low.x, high.y - low.y, top_m};
}

}  // namespace

Template MatchTemplate(std::span<const Volume> volumes, std::span<const int32_t> members) {
  SIGHTLINE_CHECK(!members.empty());
  Size size = SizeAlong({1, 0}, volumes, members);
  // Most clusters are small along any axis.
  if (Norm(Vec2{size.length_m, size.width_m}) > kMaxVehicleWidthM) {
    size = SizeAlong(MainAxis(volumes, members), volumes, members);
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

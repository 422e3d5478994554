#include "clients/simulator/body.h"

#include <algorithm>
#include <cmath>

#include "engine/core/check.h"

namespace sightline::sim::internal {
namespace {

// The ranges over which a ray is inside something.
struct RangeInterval {
  bool empty() const { return !(enter_m < leave_m); }
  RangeInterval operator&(const RangeInterval& other) const {
    return {std::max(enter_m, other.enter_m), std::min(leave_m, other.leave_m)};
  }

  double enter_m = 0;
  double leave_m = 0;
};

// The ranges at which |origin + range * direction| < 1: here on one axis, and below in 3D.
RangeInterval InsideSlab(double origin, double direction) {
  if (direction == 0)
    return std::abs(origin) < 1 ? RangeInterval{-kForever, kForever} : RangeInterval{};
  const double half_m = 1 / std::abs(direction);
  const double middle_m = -origin * std::copysign(half_m, direction);
  return {middle_m - half_m, middle_m + half_m};
}

RangeInterval InsideBall(Vec3 origin, Vec3 direction) {
  const double speed_squared = Dot(direction, direction);
  const double middle_m = -Dot(origin, direction) / speed_squared;
  const double half_squared = middle_m * middle_m - (Dot(origin, origin) - 1) / speed_squared;
  if (!(half_squared > 0)) return {};
  return {middle_m - std::sqrt(half_squared), middle_m + std::sqrt(half_squared)};
}

Vec3 Scale(Vec3 a, Vec3 b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }

// The ray is scaled so that the shape reaches from -1 to 1 on each axis.
RangeInterval Inside(Shape shape, Vec3 o, Vec3 d) {
  if (shape == Shape::kEllipsoid) return InsideBall(o, d);
  const RangeInterval upright = InsideSlab(o.z, d.z);
  if (shape == Shape::kCylinder) return upright & InsideBall({o.x, o.y, 0}, {d.x, d.y, 0});
  return upright & InsideSlab(o.x, d.x) & InsideSlab(o.y, d.y);
}

Solid BoundsOf(std::span<const Solid> parts) {
  Solid bounds = {.bottom_m = kForever, .top_m = -kForever};
  Box& box = bounds.footprint;
  for (const Solid& part : parts) {
    const Box& own = part.footprint;
    box.length_m = std::max(box.length_m, 2 * std::abs(own.centre.x) + own.length_m);
    box.width_m = std::max(box.width_m, 2 * std::abs(own.centre.y) + own.width_m);
    bounds.bottom_m = std::min(bounds.bottom_m, part.bottom_m);
    bounds.top_m = std::max(bounds.top_m, part.top_m);
  }
  return bounds;
}

}  // namespace

Body::Part Body::MakePart(const Solid& solid) {
  const Box& box = solid.footprint;
  return {solid,
          {box.centre.x, box.centre.y, (solid.bottom_m + solid.top_m) / 2},
          {2 / box.length_m, 2 / box.width_m, 2 / (solid.top_m - solid.bottom_m)}};
}

Body::Body(std::span<const Solid> parts, int actor_id)
    : bounds_(MakePart(BoundsOf(parts))), actor_id_(actor_id) {
  SIGHTLINE_CHECK(!parts.empty());
  for (const Solid& part : parts) parts_.push_back(MakePart(part));
}

void Body::SetPose(const Pose& world_from_body, Vec3 velocity_mps) {
  // Covers the spread of the rays' origins, and the motion while one packet is measured.
  constexpr double kMarginM = 0.1;
  const PoseMatrix m = ToMatrix(world_from_body);
  position_ = world_from_body.position;
  axes_ = {{{m[0], m[4], m[8]}, {m[1], m[5], m[9]}, {m[2], m[6], m[10]}}};
  velocity_mps_ = velocity_mps;

  const Box& box = bounds_.solid.footprint;
  const double lean_m = Norm(axes_[2].xy()) * (bounds_.solid.top_m + box.width_m / 2);
  const double growth_m = 2 * (kMarginM + lean_m);
  footprint_ = {position_.xy(), AngleOf(axes_[0].xy()), box.length_m + growth_m,
                box.width_m + growth_m};
  corners_ = Corners(footprint_);
}

void Body::Cast(const Ray& ray, Rng* rng, Hit* hit) const {
  const auto along_axes = [this](Vec3 v) {
    return Vec3{Dot(v, axes_[0]), Dot(v, axes_[1]), Dot(v, axes_[2])};
  };
  const Vec3 origin = along_axes(ray.origin - position_ - ray.delay_s * velocity_mps_);
  const Vec3 direction = along_axes(ray.direction);
  const auto inside = [&](const Part& part) {
    return RangeInterval{0, hit->range_m} &
           Inside(part.solid.shape, Scale(origin - part.centre, part.inverse_half_size),
                  Scale(direction, part.inverse_half_size));
  };

  if (parts_.size() > 1 && inside(bounds_).empty()) return;
  for (const Part& part : parts_) {
    RangeInterval span = inside(part);
    if (span.empty()) continue;
    if (part.solid.penetration_m > 0) span.enter_m += rng->Exponential(part.solid.penetration_m);
    if (!span.empty()) *hit = {span.enter_m, Surface::kSolid, part.solid.reflectance, actor_id_};
  }
}

}  // namespace sightline::sim::internal

#include "clients/simulator/world.h"

#include <algorithm>
#include <cmath>

#include "clients/simulator/props.h"
#include "engine/core/check.h"

namespace sightline::sim::internal {
namespace {

// A range of bearings. A bearing is the tangent of the angle to the left of the fan's axis.
struct Wedge {
  void Include(double bearing) {
    right = std::min(right, bearing);
    left = std::max(left, bearing);
  }

  double right = kForever;
  double left = -kForever;
};

// The frame of a fan of rays, seen from above: x along its first ray.
struct FanFrame {
  Vec2 Turned(Vec2 vector) const { return {Dot(axis, vector), Cross(axis, vector)}; }

  bool Reaches(Vec2 centre, double radius_m) const {
    const Vec2 at = Turned(centre - apex);
    const double far_m = at.x + radius_m;
    return far_m > 0 && at.x - radius_m < max_range_m &&
           std::abs(at.y) - radius_m < far_m * std::max(-wedge.right, wedge.left);
  }

  // The bearings covered by the part of an outline that lies ahead of the apex.
  Wedge WedgeOf(const std::array<Vec2, 4>& corners) const {
    Wedge covered;
    Vec2 previous = Turned(corners.back() - apex);
    for (const Vec2 corner : corners) {
      const Vec2 at = Turned(corner - apex);
      if (at.x > 0) covered.Include(at.y / at.x);
      if ((at.x > 0) != (previous.x > 0)) {
        // The edge passes beside the apex, where bearings have no bound.
        covered.Include(std::copysign(kForever, Cross(previous, at) * (previous.x - at.x)));
      }
      previous = at;
    }
    return covered;
  }

  Vec2 apex;
  Vec2 axis;
  double max_range_m = 0;
  Wedge wedge;
};

double RadiusOf(const Box& box) { return Norm(Vec2{box.length_m, box.width_m}) / 2; }

double DistanceTo(const Box& box, Vec2 point) {
  const Vec2 along = Direction(box.heading_rad);
  return Norm(Vec2{std::max(0.0, std::abs(Dot(along, point - box.centre)) - box.length_m / 2),
                   std::max(0.0, std::abs(Cross(along, point - box.centre)) - box.width_m / 2)});
}

Body StandOn(const Ground& ground, Solid solid) {
  constexpr double kFoundationM = 100;
  const Box footprint = solid.footprint;
  solid.footprint = {{}, 0, footprint.length_m, footprint.width_m};
  if (solid.bottom_m == 0 && solid.shape != Shape::kEllipsoid) solid.bottom_m = -kFoundationM;
  Body body({&solid, 1}, /*actor_id=*/0);
  body.SetPose({{footprint.centre.x, footprint.centre.y, ground.HeightAt(footprint.centre)},
                FromRollPitchYaw(0, 0, footprint.heading_rad)},
               {});
  return body;
}

}  // namespace

bool IsPresent(const Actor& actor, double time_s) {
  return time_s >= actor.appears_s && time_s < actor.vanishes_s;
}

Vec2 VelocityOf(const Motion& motion, double time_s) {
  return motion.SpeedAt(time_s) * Direction(motion.PoseAt(time_s).heading_rad);
}

World::World(const Scene& scene) : scene_(scene), ground_(scene) {
  for (const Solid& solid : scene.solids) fixed_.push_back(StandOn(ground_, solid));
  for (const Actor& actor : scene.actors) {
    movers_.push_back({&actor, Body(PartsOf(actor), static_cast<int>(movers_.size()) + 1)});
  }
  if (scene.ego.sees_own_body) {
    movers_.push_back({nullptr, Body(BonnetAndMirrors(scene.ego.shape), /*actor_id=*/0)});
  }
}

Pose World::EgoPose(double time_s) const {
  const Ego& ego = scene_.ego;
  const Pose level = ground_.PoseOnGround(
      ego.motion.PoseAt(time_s), 0.6 * (ego.shape.front_m + ego.shape.rear_m), ego.shape.width_m);
  if (!ego.pitch_pulse) return level;
  const PitchPulse& pulse = *ego.pitch_pulse;
  const double swing =
      std::sin(kPi * std::clamp((time_s - pulse.start_s) / pulse.duration_s, 0.0, 1.0));
  return level * Pose{.orientation = FromRollPitchYaw(0, pulse.peak_rad * swing * swing, 0)};
}

Pose World::ActorPose(const Actor& actor, double time_s) const {
  return ground_.PoseOnGround(actor.motion.PoseAt(time_s), 0.6 * actor.length_m, actor.width_m);
}

// The fan of a steeply tilted sensor may point to all sides, and is then cast in parts.
void World::Cast(double time_s, std::span<const Ray> fan, double max_range_m, Rng* rng,
                 std::span<Hit> hits) {
  SIGHTLINE_CHECK(hits.size() == fan.size());
  while (!fan.empty()) {
    const Vec2 axis = fan.front().direction.xy();
    const auto is_outside = [axis](const Ray& ray) { return Dot(axis, ray.direction.xy()) <= 0; };
    const size_t rays = std::find_if(fan.begin() + 1, fan.end(), is_outside) - fan.begin();
    CastWedge(time_s, fan.first(rays), max_range_m, rng, hits.first(rays));
    fan = fan.subspan(rays);
    hits = hits.subspan(rays);
  }
}

void World::CastWedge(double time_s, std::span<const Ray> fan, double max_range_m, Rng* rng,
                      std::span<Hit> hits) {
  const Vec2 first = fan.front().direction.xy();
  FanFrame frame = {fan.front().origin.xy(), 1 / Norm(first) * first, max_range_m};
  bearings_.resize(fan.size());
  for (size_t i = 0; i < fan.size(); ++i) {
    const Vec2 direction = frame.Turned(fan[i].direction.xy());
    bearings_[i] = direction.y / direction.x;
    frame.wedge.Include(bearings_[i]);
    hits[i] = ground_.Cast(fan[i], frame.max_range_m);
  }

  const auto cast_at = [&](const Body& body) {
    const Wedge wedge = frame.WedgeOf(body.corners());
    if (wedge.left < frame.wedge.right || wedge.right > frame.wedge.left) return;
    const double distance_m = DistanceTo(body.footprint(), frame.apex);
    for (size_t i = 0; i < fan.size(); ++i) {
      if (hits[i].range_m < distance_m) continue;
      if (bearings_[i] >= wedge.right && bearings_[i] <= wedge.left) {
        body.Cast(fan[i], rng, &hits[i]);
      }
    }
  };
  for (auto& [actor, body] : movers_) {
    const Motion& motion = actor != nullptr ? actor->motion : scene_.ego.motion;
    if (actor != nullptr) {
      const double radius_m = actor->length_m + actor->width_m + actor->height_m;
      if (!IsPresent(*actor, time_s)) continue;
      if (!frame.Reaches(motion.PoseAt(time_s).position, radius_m / 2)) continue;
    }
    const Vec2 velocity = VelocityOf(motion, time_s);
    body.SetPose(actor != nullptr ? ActorPose(*actor, time_s) : EgoPose(time_s),
                 {velocity.x, velocity.y, 0});
    cast_at(body);
  }
  for (const Body& body : fixed_) {
    if (frame.Reaches(body.footprint().centre, RadiusOf(body.footprint()))) cast_at(body);
  }
}

}  // namespace sightline::sim::internal

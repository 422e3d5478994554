#ifndef SIGHTLINE_CLIENTS_SIMULATOR_BODY_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_BODY_H_

#include <array>
#include <span>
#include <vector>

#include "clients/simulator/ray.h"
#include "clients/simulator/rng.h"
#include "clients/simulator/scene.h"
#include "engine/core/pose.h"

namespace sightline::sim::internal {

// A rigid group of solids that rays can hit.
//
// A ray is transformed into each part's frame and scaled so that the part is a unit box, cylinder
// or sphere. The hit is where the ray enters it, found by slab tests or a quadratic. In foliage,
// the hit lies an exponentially distributed distance deeper.
class Body {
 public:
  // There is at least one part. They are given in the body's frame, aligned with its axes.
  Body(std::span<const Solid> parts, int actor_id);

  void SetPose(const Pose& world_from_body, Vec3 velocity_mps);

  // A bounding box of the whole body, seen from above.
  const Box& footprint() const { return footprint_; }
  const std::array<Vec2, 4>& corners() const { return corners_; }

  // Replaces `hit` if the ray meets the body before it.
  void Cast(const Ray& ray, Rng* rng, Hit* hit) const;

 private:
  struct Part {
    Solid solid;
    Vec3 centre;
    Vec3 inverse_half_size;
  };
  static Part MakePart(const Solid& solid);

  std::vector<Part> parts_;
  Part bounds_;
  int actor_id_;

  Vec3 position_;
  std::array<Vec3, 3> axes_;
  Vec3 velocity_mps_;
  Box footprint_;
  std::array<Vec2, 4> corners_;
};

}  // namespace sightline::sim::internal

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_BODY_H_

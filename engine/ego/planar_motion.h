#ifndef SIGHTLINE_ENGINE_EGO_PLANAR_MOTION_H_
#define SIGHTLINE_ENGINE_EGO_PLANAR_MOTION_H_

#include <cmath>

#include "engine/core/pose.h"

namespace sightline {

// A rigid motion seen from above: where a frame has come to, in the frame that it started from.
struct PlanarMotion {
  Vec2 shift;
  double turn_rad = 0;
};

inline Vec2 Turned(Vec2 vector, double turn_rad) {
  const Vec2 turn = Direction(turn_rad);
  return turn.x * vector + turn.y * LeftOf(vector);
}

// `first`, and then `second` from there.
inline PlanarMotion operator*(const PlanarMotion& first, const PlanarMotion& second) {
  return {first.shift + Turned(second.shift, first.turn_rad), first.turn_rad + second.turn_rad};
}

inline PlanarMotion MotionBetween(const Pose& from, const Pose& to) {
  return {Turned((to.position - from.position).xy(), -Heading(from)),
          WrapAngle(Heading(to) - Heading(from))};
}

// How far apart two motions put the things around the vehicle.
inline double Disagreement(const PlanarMotion& a, const PlanarMotion& b) {
  constexpr double kUsualRangeM = 15;
  return std::hypot(Norm(a.shift - b.shift), kUsualRangeM * WrapAngle(a.turn_rad - b.turn_rad));
}

// Whether a vehicle can have this attitude. The steepest roads and tracks have about 30 degrees.
inline bool IsUpright(const Pose& world_from_vehicle) {
  return Rotate(world_from_vehicle.orientation, {0, 0, 1}).z > std::cos(Radians(40));
}

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_EGO_PLANAR_MOTION_H_

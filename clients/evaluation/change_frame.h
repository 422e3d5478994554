// Transforms 2D vectors and boxes between 3D frames.

#ifndef SIGHTLINE_CLIENTS_EVALUATION_CHANGE_FRAME_H_
#define SIGHTLINE_CLIENTS_EVALUATION_CHANGE_FRAME_H_

#include "engine/core/pose.h"

namespace sightline::eval::internal {

// Rotates a horizontal vector of frame b into frame a, and drops its z.
inline Vec2 RotateVector(const Pose& a_from_b, Vec2 vector) {
  return Rotate(a_from_b.orientation, {vector.x, vector.y, 0}).xy();
}

// Transforms a box whose centre is at the height `z_m` in frame b.
inline Box TransformBox(const Pose& a_from_b, const Box& box, double z_m) {
  return {(a_from_b * Vec3{box.centre.x, box.centre.y, z_m}).xy(),
          AngleOf(RotateVector(a_from_b, Direction(box.heading_rad))), box.length_m, box.width_m};
}

}  // namespace sightline::eval::internal

#endif  // SIGHTLINE_CLIENTS_EVALUATION_CHANGE_FRAME_H_

// Converts Protobuf vectors and poses to the engine's types, without validating them.

#ifndef SIGHTLINE_CLIENTS_RESULTS_PROTO_GEOMETRY_H_
#define SIGHTLINE_CLIENTS_RESULTS_PROTO_GEOMETRY_H_

#include "engine/core/pose.h"
#include "sightline/v1/geometry.pb.h"

namespace sightline::internal {

inline Vec2 ToVec2(const v1::Vector2& v) { return {v.x(), v.y()}; }
inline Vec3 ToVec3(const v1::Vector3& v) { return {v.x(), v.y(), v.z()}; }

inline Pose PoseOf(const v1::Pose& pose) {
  const v1::Quaternion& q = pose.orientation();
  return {ToVec3(pose.position_m()),
          pose.has_orientation() ? Quaternion{q.w(), q.x(), q.y(), q.z()} : Quaternion{}};
}

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RESULTS_PROTO_GEOMETRY_H_

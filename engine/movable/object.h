#ifndef SIGHTLINE_ENGINE_MOVABLE_OBJECT_H_
#define SIGHTLINE_ENGINE_MOVABLE_OBJECT_H_

#include <array>
#include <cstdint>
#include <vector>

#include "engine/core/geometry.h"
#include "engine/core/time.h"

namespace sightline {

enum class ObjectClass : uint8_t { kUnknown, kPedestrian, kCyclist, kCar, kTruck };

enum class ObjectMotion : uint8_t {
  kUnknown,  // Kept out of the grid, but not a confirmed track.
  kMoving,
  kStopped,  // Was seen moving for long enough to be sure of it, and stands now.
};

// How much of a dimension has been seen. The true size is at least what was seen of an open one.
enum class Extent : uint8_t { kOpenBothSides, kOpenOneSide, kBounded };

// The best observed point of a box.
struct ReferencePoint {
  int8_t along = 0;   // 1 front, 0 middle, -1 rear.
  int8_t across = 0;  // 1 left, 0 middle, -1 right.
};

// A road user at the end of a scan, in the world frame. Every value is finite.
struct Object {
  // The order of `covariance`.
  enum State { kX, kY, kVelocityX, kVelocityY, kHeading, kYawRate, kStateCount };

  uint64_t id = 0;  // From 1; never reused within an epoch.
  ObjectClass object_class = ObjectClass::kUnknown;
  ObjectMotion motion = ObjectMotion::kUnknown;

  Vec3 centre;
  double heading_rad = 0;
  // False while front and rear, or length and width, may still be swapped.
  bool direction_known = false;
  // Strictly positive. An open dimension is at least the usual size of the class.
  double length_m = 0;
  double width_m = 0;
  double height_m = 0;
  Extent length_extent = Extent::kOpenBothSides;
  Extent width_extent = Extent::kOpenBothSides;
  Extent height_extent = Extent::kOpenBothSides;
  ReferencePoint reference_point;
  // Convex, counter-clockwise and with at least three vertices, around what was last measured.
  std::vector<Vec2> outline;

  Vec2 velocity_mps;  // Over ground.
  Vec2 acceleration_mps2;
  double yaw_rate_radps = 0;
  // Row by row; symmetric and positive definite.
  std::array<double, kStateCount* kStateCount> covariance = {};

  double existence_probability = 0;
  bool measured = false;  // False if only predicted in this scan.
  TimeNs first_seen = 0;
  TimeNs last_seen = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_OBJECT_H_

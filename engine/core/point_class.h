#ifndef SIGHTLINE_ENGINE_CORE_POINT_CLASS_H_
#define SIGHTLINE_ENGINE_CORE_POINT_CLASS_H_

#include <cstdint>

namespace sightline {

enum class PointClass : uint8_t {
  kDiscarded,  // No return, invalid, the vehicle itself, a reflection, or noise.
  kGround,
  kCurb,
  kRaised,
  // Only in the off-road profile:
  kCritical,  // Surface that is uneven or steep, but within the vehicle's ability.
  kHidden,    // Surface behind an obstacle.
  kOverhead,  // Raised, and high enough to drive under. The stages see it as kRaised.
};

// What the evidence of motion says about a cluster.
enum class MotionClass : uint8_t {
  kStationary,
  kPotentiallyMovable,  // It could be a road user, and has not yet stayed in its place for long.
  kMovable,             // It has moved into its place.
};

// The label of one input point.
struct ClassifiedPoint {
  // Along the world's axes, from the position of world_from_sensor. 0 for an invalid point.
  float x = 0;
  float y = 0;
  float z = 0;
  uint16_t cluster = 0;  // From 1 within the scan; 0 for none.
  uint8_t intensity = 0;
  PointClass point_class = PointClass::kDiscarded;
  MotionClass motion_class = MotionClass::kStationary;
  // Movable, or part of an object whose motion is kMoving.
  bool moving = false;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_POINT_CLASS_H_

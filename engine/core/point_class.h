#ifndef SIGHTLINE_ENGINE_CORE_POINT_CLASS_H_
#define SIGHTLINE_ENGINE_CORE_POINT_CLASS_H_

#include <cstdint>

namespace sightline {

enum class PointClass : uint8_t {
  kDiscarded,  // No return, invalid, the vehicle itself, a reflection, or noise.
  kGround,
  kCurb,
  kRaised,
};

enum class MotionClass : uint8_t { kStationary, kPotentiallyMovable, kMovable };

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_POINT_CLASS_H_

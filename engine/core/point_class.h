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
  kOverhead,  // Raised above the vehicle. Only in results: to the stages it is kRaised.
};

enum class MotionClass : uint8_t { kStationary, kPotentiallyMovable, kMovable };

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_POINT_CLASS_H_

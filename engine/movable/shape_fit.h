#ifndef SIGHTLINE_ENGINE_MOVABLE_SHAPE_FIT_H_
#define SIGHTLINE_ENGINE_MOVABLE_SHAPE_FIT_H_

#include <cstdint>
#include <span>

#include "engine/core/geometry.h"

namespace sightline {

// What the side of a cluster that faces the sensor looks like from above.
enum class Shape : uint8_t {
  kTrapezoid,  // Round or ragged: it shows no heading.
  kI,          // One straight face.
  kL,          // Two faces at a right angle.
};

struct ShapeFit {
  Shape shape = Shape::kTrapezoid;
  double heading_rad = 0;  // Of a face; as good as any heading a quarter turn from it.
  double heading_sigma_rad = kPi / 4;
};

// Fits the two faces of a rectangle that `sensor` can see to a contour.
ShapeFit FitShape(std::span<const Vec2> contour, Vec2 sensor);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_SHAPE_FIT_H_

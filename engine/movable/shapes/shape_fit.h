#ifndef SIGHTLINE_ENGINE_MOVABLE_SHAPES_SHAPE_FIT_H_
#define SIGHTLINE_ENGINE_MOVABLE_SHAPES_SHAPE_FIT_H_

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

// L-shape fitting: finds the heading of the rectangle whose two faces towards `sensor` fit a
// contour best. A coarse search over headings is followed by least squares over both faces. The
// heading's sigma comes from the residuals and from how much real bodies bulge.
ShapeFit FitShape(std::span<const Vec2> contour, Vec2 sensor);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_SHAPES_SHAPE_FIT_H_

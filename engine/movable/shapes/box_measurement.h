#ifndef SIGHTLINE_ENGINE_MOVABLE_SHAPES_BOX_MEASUREMENT_H_
#define SIGHTLINE_ENGINE_MOVABLE_SHAPES_BOX_MEASUREMENT_H_

#include <cmath>
#include <cstdint>

#include "engine/movable/object.h"
#include "engine/movable/shapes/hypothesis.h"

namespace sightline {

// A hypothesis along one axis of a box.
struct AxisMeasurement {
  Extent extent() const {
    return static_cast<Extent>(static_cast<int>(low_is_edge) + static_cast<int>(high_is_edge));
  }
  bool IsEdge(int side) const {
    return side == 0 ? low_is_edge && high_is_edge : (side > 0 ? high_is_edge : low_is_edge);
  }

  double size_m = 0;
  // Whether the object really ends there, and not just the view of it.
  bool low_is_edge = false;
  bool high_is_edge = false;
  int8_t reference = 0;  // The best observed: -1 the low edge, 1 the high one, 0 the middle.
};

// The box around a hypothesis at a given heading (Rieken and Maurer 2020, V-B).
//
// A box has nine reference points: its corners, the middles of its sides, and its centre. The
// measurement is the position of the one that was observed best. That way an object does not seem
// to move when more or less of it comes into view.
struct BoxMeasurement {
  Vec2 ReferencePosition() const;

  Vec2 centre;
  double heading_rad = 0;
  AxisMeasurement along;
  AxisMeasurement across;
};

BoxMeasurement MeasureBox(const Hypothesis& hypothesis, double heading_rad);

// A LiDAR cannot tell front from side, so a fitted heading has four interpretations, each with its
// own name for the reference point. This is the one nearest to `expected_rad`.
inline double NearestInterpretation(double fitted_rad, double expected_rad) {
  return expected_rad + std::remainder(fitted_rad - expected_rad, kPi / 2);
}

// As slim as a person, whose middle is steadier than the edges that its limbs make.
inline bool IsSlim(const Hypothesis& hypothesis) {
  constexpr double kSlimM = 1.1;
  return 2 * hypothesis.radius_m <= kSlimM;
}

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_SHAPES_BOX_MEASUREMENT_H_

#ifndef SIGHTLINE_ENGINE_MOVABLE_BOX_MEASUREMENT_H_
#define SIGHTLINE_ENGINE_MOVABLE_BOX_MEASUREMENT_H_

#include <cstdint>

#include "engine/movable/hypothesis.h"
#include "engine/movable/object.h"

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

// The box around a hypothesis at a given heading, by the best-knowledge model: its position is that
// of whichever of its nine reference points was observed best, so that seeing more or less of an
// object does not move it.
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

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_BOX_MEASUREMENT_H_

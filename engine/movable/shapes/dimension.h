#ifndef SIGHTLINE_ENGINE_MOVABLE_SHAPES_DIMENSION_H_
#define SIGHTLINE_ENGINE_MOVABLE_SHAPES_DIMENSION_H_

#include <algorithm>
#include <cstdint>

#include "engine/movable/shapes/box_measurement.h"

namespace sightline {

// What is known of a track's length or width. A partial view can only make it grow.
struct Dimension {
  // `max_m` is the largest plausible size. A measurement that is not `trusted` may include
  // something else, and changes the size only a little.
  void Update(const AxisMeasurement& measured, double max_m, bool trusted) {
    // Returns go missing far more often than they are added.
    constexpr double kGrowth = 0.5;
    constexpr double kShrinkage = 0.05;
    // Once both ends have been seen, a much larger measurement is probably two things.
    const double max_growth_m = trusted ? std::max(0.2, 0.15 * seen_m * seen_m) : 0.06;
    const double change_m = std::min(measured.size_m, max_m) - seen_m;
    if (change_m > 0) {
      seen_m += trusted && extent != Extent::kBounded ? change_m
                                                      : kGrowth * std::min(change_m, max_growth_m);
    } else if (measured.extent() == Extent::kBounded) {
      seen_m += kShrinkage * std::max(change_m, -0.1 * seen_m);
    }
    extent = std::max(extent, measured.extent());
  }

  // The size to assume for a class whose members usually measure `usual_m`.
  double Assumed(double usual_m) const {
    constexpr double kSmallestShare = 0.85;
    return std::max(seen_m, (extent == Extent::kBounded ? kSmallestShare : 1) * usual_m);
  }

  double seen_m = 0;  // The size, as far as it has been observed.
  Extent extent = Extent::kOpenBothSides;
  double size_m = 0;     // Of the box that the filter's centre belongs to.
  int8_t reference = 0;  // Of the last measurement.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_SHAPES_DIMENSION_H_

#ifndef SIGHTLINE_ENGINE_MOVABLE_TRACKING_METHOD_H_
#define SIGHTLINE_ENGINE_MOVABLE_TRACKING_METHOD_H_

#include <optional>

#include "engine/movable/box_measurement.h"
#include "engine/movable/hypothesis.h"

namespace sightline {

// What a profile decides about following a road user. This one is Rieken and Maurer's: the best
// observed of nine reference points, the most likely pairing, and an IMM for vehicles.
class TrackingMethod {
 public:
  virtual ~TrackingMethod() = default;

  // The box at a heading, with the point of it that the filter is to measure.
  virtual BoxMeasurement Measure(const Hypothesis& hypothesis, double heading_rad) const {
    return MeasureBox(hypothesis, heading_rad);
  }

  // Ranks the pairings that the filter finds possible, lowest first, or rules one out.
  // `predicted` is what has been seen of the track, and `filter_cost` is the filter's own ranking.
  virtual std::optional<double> PairingCost(const Box& /*predicted*/,
                                            const Hypothesis& /*hypothesis*/,
                                            double filter_cost) const {
    return filter_cost;
  }

  // If not, vehicles too are filtered at constant velocity.
  virtual bool models_manoeuvres() const { return true; }
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_TRACKING_METHOD_H_

#ifndef SIGHTLINE_ENGINE_MOVABLE_TRACKS_TRACKING_METHOD_H_
#define SIGHTLINE_ENGINE_MOVABLE_TRACKS_TRACKING_METHOD_H_

#include <optional>

#include "engine/core/frame/sensor_frame.h"
#include "engine/movable/shapes/box_measurement.h"
#include "engine/movable/shapes/hypothesis.h"
#include "engine/movable/tracker_options.h"

namespace sightline {

// The parts of tracking that a profile may replace. This default is Rieken and Maurer's: the best
// observed of nine reference points, the most likely pairing, and an IMM for vehicles.
class TrackingMethod {
 public:
  virtual ~TrackingMethod() = default;

  // The box at a heading, with the point of it that the filter is to measure.
  virtual BoxMeasurement Measure(const Hypothesis& hypothesis, double heading_rad) const {
    BoxMeasurement box = MeasureBox(hypothesis, heading_rad);
    if (IsSlim(hypothesis)) box.along.reference = box.across.reference = 0;
    return box;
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

  // The velocity to assume for an untracked cluster whose silhouette is split in time. It has
  // stayed in one piece over a whole scan, so by default it keeps pace with the sensor.
  virtual Vec2 VelocityOfSplit(const SensorFrame& frame, const Silhouette& /*silhouette*/) const {
    return frame.sensor_velocity_mps;
  }

  // The shape of a hypothesis whose silhouette is split in time. Any error in its velocity shears
  // it, so the heading is less sure than usual.
  virtual ShapeFit FitSplit(const Hypothesis& hypothesis) const {
    constexpr double kSigmaFactor = 3;
    ShapeFit fit = FitShape(hypothesis.contour, hypothesis.sensor);
    fit.heading_sigma_rad *= kSigmaFactor;
    return fit;
  }
};

// What a track needs for a step. It is passed in, so that a track holds no pointer.
struct TrackingRules {
  const TrackerOptions& options;
  const TrackingMethod& method;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_TRACKS_TRACKING_METHOD_H_

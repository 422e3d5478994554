#ifndef SIGHTLINE_ENGINE_MOVABLE_TRACKS_REGION_TRACKING_H_
#define SIGHTLINE_ENGINE_MOVABLE_TRACKS_REGION_TRACKING_H_

#include <optional>

#include "engine/movable/tracks/tracking_method.h"

namespace sightline {

// Tracking for expressways (Xie et al. 2019). The point that is tracked is the corner that faces
// the sensor, tracks are paired by the similarity of a box's four boundaries, and all move at
// constant velocity.
class RegionTracking : public TrackingMethod {
 public:
  // The similarity counts in cells of this size.
  RegionTracking(double min_similarity, double cell_size_m)
      : min_similarity_(min_similarity), cell_size_m_(cell_size_m) {}

  BoxMeasurement Measure(const Hypothesis& hypothesis, double heading_rad) const override;
  // One over the similarity.
  std::optional<double> PairingCost(const Box& predicted, const Hypothesis& hypothesis,
                                    double filter_cost) const override;
  bool models_manoeuvres() const override { return false; }
  // These take such a cluster for a vehicle that follows in the lane, at any speed.
  Vec2 VelocityOfSplit(const SensorFrame& frame, const Silhouette& silhouette) const override;
  ShapeFit FitSplit(const Hypothesis& hypothesis) const override;

 private:
  double min_similarity_;
  double cell_size_m_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_TRACKS_REGION_TRACKING_H_

#ifndef SIGHTLINE_ENGINE_MOVABLE_REGION_TRACKING_H_
#define SIGHTLINE_ENGINE_MOVABLE_REGION_TRACKING_H_

#include <optional>

#include "engine/movable/tracking_method.h"

namespace sightline {

// Tracking after Xie et al. (2019): a corner chosen by the region that the road user is in, pairing
// by the similarity of four boundaries, and constant velocity.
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

 private:
  double min_similarity_;
  double cell_size_m_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_REGION_TRACKING_H_

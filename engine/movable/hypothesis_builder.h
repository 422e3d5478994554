#ifndef SIGHTLINE_ENGINE_MOVABLE_HYPOTHESIS_BUILDER_H_
#define SIGHTLINE_ENGINE_MOVABLE_HYPOTHESIS_BUILDER_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/clusters.h"
#include "engine/core/placed_scan.h"
#include "engine/movable/hypothesis.h"

namespace sightline {

// Makes a hypothesis of every cluster that is not stationary (Rieken and Maurer 2020, V-A and V-B).
class HypothesisBuilder {
 public:
  // What is assumed of a cluster across the seam, whose halves were measured a turn apart, until a
  // track knows better.
  enum class OnSeam : uint8_t {
    kKeepsPace,
    kFollowsInLane,  // At any speed, and pointing at the sensor.
  };

  explicit HypothesisBuilder(OnSeam on_seam = OnSeam::kKeepsPace) : on_seam_(on_seam) {}

  // `boxes` are those that the clusters refer to. The result is valid until the next call.
  std::span<const Hypothesis> Build(const PlacedScan& scan, const Clusters& clusters,
                                    std::span<const TrackedBox> boxes);

 private:
  // What a cluster has in one column.
  struct Slice {
    const Volume* nearest;
    const Volume* farthest;
  };

  // Fills slices_ in the order of the sweep, also for a cluster that lies across the seam.
  void CutSlices(const Clusters& clusters, const Cluster& cluster, int columns);
  Vec2 VelocityOnSeam(const BeamFan& fan) const;
  ShapeFit FitOnSeam(const Hypothesis& hypothesis) const;
  void Outline(const PlacedScan& scan, Vec2 velocity_mps, Hypothesis* hypothesis);
  void FindEnds(const PlacedScan& scan, const Clusters& clusters, Hypothesis* hypothesis) const;

  OnSeam on_seam_;
  std::vector<Hypothesis> hypotheses_;  // Never shrinks, so that their memory is kept.
  std::vector<Slice> slices_;
  std::vector<Vec2> points_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_HYPOTHESIS_BUILDER_H_

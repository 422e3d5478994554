#ifndef SIGHTLINE_ENGINE_MOVABLE_SHAPES_HYPOTHESIS_BUILDER_H_
#define SIGHTLINE_ENGINE_MOVABLE_SHAPES_HYPOTHESIS_BUILDER_H_

#include <span>
#include <vector>

#include "engine/core/frame/labelled_clusters.h"
#include "engine/core/frame/sensor_frame.h"
#include "engine/core/frame/tracked_box.h"
#include "engine/movable/shapes/hypothesis.h"
#include "engine/movable/tracks/tracking_method.h"

namespace sightline {

// Makes a hypothesis of every cluster that is not stationary (Rieken and Maurer 2020, V-A and V-B).
//
// An object moves while the beams sweep over it. So its silhouette is first brought to one instant,
// that of its nearest return, with the velocity of the track that has claimed it. The outline is
// then the convex hull, and an I or an L is fitted to the side that faces the sensor.
class HypothesisBuilder {
 public:
  // `boxes` are those that the labels refer to. The result is valid until the next call.
  std::span<const Hypothesis> Build(const SensorFrame& frame, const LabelledClusters& labelled,
                                    std::span<const TrackedBox> boxes,
                                    const TrackingMethod& method);

 private:
  // From silhouette_.
  void Outline(const SensorFrame& frame, Vec2 velocity_mps, Hypothesis* hypothesis);

  std::vector<Hypothesis> hypotheses_;  // Never shrinks, so that their memory is kept.
  Silhouette silhouette_;
  std::vector<Vec2> points_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_SHAPES_HYPOTHESIS_BUILDER_H_

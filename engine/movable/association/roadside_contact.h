#ifndef SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_ROADSIDE_CONTACT_H_
#define SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_ROADSIDE_CONTACT_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/frame/labelled_clusters.h"
#include "engine/movable/association/roadside_map.h"

namespace sightline {

// Separates a vehicle from a barrier that it is too close to for the clustering's cells. Shape
// cannot do that, since a bonnet is as high as a barrier. But only the vehicle has moved in.
//
// Both steps belong to CarriagewayCandidates, and add clusters to its output. `states` are by
// volume.
class RoadsideContact {
 public:
  // Where a part of a stationary cluster has moved in and has a vehicle's size, makes a movable
  // cluster of it.
  void DetachMovers(const SensorFrame& frame, std::span<const CellState> states,
                    LabelledClusters* labelled);

  // Takes from the tracks' clusters what is in line with the roadside and could be part of it.
  // Otherwise a box would grow over the barrier that its vehicle uncovers.
  void ReturnRoadside(const SensorFrame& frame, std::span<const CellState> states,
                      const RoadsideMap& roadside, LabelledClusters* labelled);

 private:
  // Puts moved_ into a new cluster, from the next Commit on.
  void SplitOff(const ClusterLabel& label, LabelledClusters* labelled);
  void Commit(const SensorFrame& frame, LabelledClusters* labelled);

  std::vector<int32_t> moved_;
  std::vector<int32_t> cluster_of_volume_;  // Empty while nothing has been split off.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_ROADSIDE_CONTACT_H_

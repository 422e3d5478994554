#ifndef SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_CABIN_JOINER_H_
#define SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_CABIN_JOINER_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/disjoint_sets.h"
#include "engine/core/frame/motion_evidence.h"
#include "engine/core/frame/sensor_frame.h"

namespace sightline {

// Joins the cabin of a far car to its front, before the car has a track.
//
// Far away no beam falls on a car's bonnet, so the cabin is a cluster of its own, behind and above
// the front. Clustering cannot reach that far without joining cars to the guard rails before them.
// Here it is also known that neither part has been standing still.
class CabinJoiner {
 public:
  // Renumbers `cluster_of_volume`. It leaves alone the clusters from frame.clusters.size() on,
  // which are those of tracks and parts that were split off.
  void Join(const SensorFrame& frame, std::span<const CellState> states,
            std::span<int32_t> cluster_of_volume);

 private:
  DisjointSets sets_;
  std::vector<int> unsettled_;  // By cluster; positive if under a fifth of its volumes has settled.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_CABIN_JOINER_H_

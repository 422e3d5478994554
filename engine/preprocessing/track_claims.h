#ifndef SIGHTLINE_ENGINE_PREPROCESSING_TRACK_CLAIMS_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_TRACK_CLAIMS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/clusters.h"
#include "engine/core/placed_scan.h"
#include "engine/preprocessing/consistency_grid.h"

namespace sightline {

// Corrects the clusters with what the tracker knows: the fragments within one track's box become
// one cluster, and a cluster that runs from a box into a wall or into another box is cut.
class TrackClaims {
 public:
  // Gathers the clusters again, and sets the `box` of those that fill one.
  void Regroup(const PlacedScan& scan, std::span<const TrackedBox> boxes,
               const ConsistencyGrid& grid, Clusters* clusters);

 private:
  struct Claim {
    int32_t box = kNoIndex;
    float outside_m = 0;  // How far outside that box the volume lies; negative within it.
  };

  void ClaimVolumes(const PlacedScan& scan, const TrackedBox& tracked, int box,
                    const ConsistencyGrid& grid, const Clusters& clusters);
  // Moves the cluster's volumes to the clusters of their boxes, which start at `first_box_cluster`.
  void Reassign(const Cluster& cluster, int first_box_cluster, const ConsistencyGrid& grid,
                Clusters* clusters);

  std::vector<Claim> claims_;  // By volume.
  std::vector<int> points_in_box_;
  std::vector<uint8_t> touched_;  // By cluster.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_TRACK_CLAIMS_H_

#ifndef SIGHTLINE_ENGINE_FRONTEND_CLUSTERS_REGION_GROWER_H_
#define SIGHTLINE_ENGINE_FRONTEND_CLUSTERS_REGION_GROWER_H_

#include <cstdint>
#include <vector>

#include "engine/core/disjoint_sets.h"
#include "engine/frontend/clusters/cluster_stage.h"
#include "engine/frontend/clusters/clustering_options.h"

namespace sightline {

// Grows regions of raised returns in the range image (Steinhauser et al. 2008, II-C).
//
// A return joins the first one near enough along its ring and along its column, looking past
// missing returns and past what was seen through a gap. All regions grow at once, in one pass, and
// merge where they meet, so nothing recurses. The returns of a volume stay together.
//
// Volumes that start in the canopy are clustered separately. Beams enter foliage to a random depth,
// which looks like motion, and a trunk or a bush joined with it would pass for a moving vehicle.
class RegionGrower final : public ClusterStage {
 public:
  // A volume that starts above `canopy_from_m` is in the canopy.
  RegionGrower(const RegionOptions& options, float canopy_from_m)
      : options_(options), canopy_from_m_(canopy_from_m) {}

  void Group(const DeskewedScan& scan, const VolumeTable& table, Clusters* clusters) override;

 private:
  // Joins `cell` with the returns of one beam, given by its first slice, that are within `reach_m`.
  // Tells whether there was one.
  bool JoinWithBeam(const DeskewedScan& scan, int cell, int beam, float reach_m, bool across_seam);
  void GrowFrom(const DeskewedScan& scan, int column, int ring, int cell);

  RegionOptions options_;
  float canopy_from_m_;
  std::vector<int32_t> volume_of_cell_;  // kNoIndex for all but raised returns that are no noise.
  std::vector<uint8_t> in_canopy_;       // By volume.
  DisjointSets regions_;                 // Of volumes.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_CLUSTERS_REGION_GROWER_H_

#ifndef SIGHTLINE_ENGINE_PREPROCESSING_STAGES_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_STAGES_H_

#include "engine/core/clusters.h"
#include "engine/core/placed_scan.h"

// The preprocessing stages that a profile swaps.

namespace sightline {

class GroundStage {
 public:
  virtual ~GroundStage() = default;

  // Sets on_wall, height_m and point_class.
  virtual void Classify(PlacedScan* scan) = 0;
};

class ClusterStage {
 public:
  virtual ~ClusterStage() = default;

  // Sets each volume's cluster, and gathers the clusters.
  virtual void Group(const PlacedScan& scan, Clusters* clusters) = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_STAGES_H_

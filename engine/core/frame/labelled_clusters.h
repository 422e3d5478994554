#ifndef SIGHTLINE_ENGINE_CORE_FRAME_LABELLED_CLUSTERS_H_
#define SIGHTLINE_ENGINE_CORE_FRAME_LABELLED_CLUSTERS_H_

#include <cstdint>
#include <limits>
#include <vector>

#include "engine/core/frame/clusters.h"
#include "engine/core/frame/motion_evidence.h"

namespace sightline {

// The clusters after the confirmed tracks have claimed their volumes.
struct ClaimedClusters {
  Clusters clusters;
  std::vector<int32_t> box_of_cluster;  // The index of the TrackedBox that it fills, or kNoIndex.
  // The clusters from this one on were split from a wall, as single bodies of which some has moved.
  int first_passer_by = std::numeric_limits<int>::max();
};

struct ClusterLabel {
  // The grid takes no obstacle from such a cluster, so it must be published as an object.
  bool kept_out_of_grid() const {
    return motion.motion_class == MotionClass::kMovable || box != kNoIndex;
  }
  bool stationary() const { return motion.motion_class == MotionClass::kStationary; }

  ClusterMotion motion;
  int32_t box = kNoIndex;  // The index of the TrackedBox that it fills.
  bool trackable = true;   // If not, it starts no track.
};

// The final clusters of a scan. The grid, the tracker, odometry and the points' labels all go by
// these.
struct LabelledClusters {
  Clusters clusters;
  std::vector<ClusterLabel> labels;  // By cluster.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_FRAME_LABELLED_CLUSTERS_H_

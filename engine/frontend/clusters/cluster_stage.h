#ifndef SIGHTLINE_ENGINE_FRONTEND_CLUSTERS_CLUSTER_STAGE_H_
#define SIGHTLINE_ENGINE_FRONTEND_CLUSTERS_CLUSTER_STAGE_H_

#include "engine/core/frame/clusters.h"
#include "engine/frontend/deskewed_scan.h"
#include "engine/frontend/volumes/volume_table.h"

namespace sightline {

// Clustering by geometry alone, with no knowledge of tracks. Each profile chooses a method.
class ClusterStage {
 public:
  virtual ~ClusterStage() = default;

  virtual void Group(const DeskewedScan& scan, const VolumeTable& table, Clusters* clusters) = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_CLUSTERS_CLUSTER_STAGE_H_

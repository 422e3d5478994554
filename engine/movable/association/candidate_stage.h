#ifndef SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_CANDIDATE_STAGE_H_
#define SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_CANDIDATE_STAGE_H_

#include <span>
#include <vector>

#include "engine/core/frame/labelled_clusters.h"
#include "engine/core/frame/sensor_frame.h"

namespace sightline {

// World positions of the roadside that the last scans showed, newest scan first.
using RoadsideHistory = std::vector<std::vector<Vec2>>;

// All that is known of a scan's clusters before the candidates are chosen.
struct ClusterEvidence {
  const SensorFrame& frame;
  std::span<const CellState> states;  // By volume.
  const ClaimedClusters& claimed;
  std::span<const ClusterMotion> motions;  // By cluster.
};

// Writes the final clusters of a scan, and says which of them may be tracked. This default passes
// on the clusters and their motion classes as they are. A profile that knows more about its
// surroundings overrides it.
class CandidateStage {
 public:
  virtual ~CandidateStage() = default;

  // `area` gets the outline, in the world frame, that tracking is confined to; empty if none.
  virtual void Select(const ClusterEvidence& evidence, RoadsideHistory* /*roadside*/,
                      LabelledClusters* labelled, std::vector<Vec2>* area) {
    labelled->clusters = evidence.claimed.clusters;
    labelled->labels.clear();
    for (int cluster = 0; cluster < evidence.motions.size(); ++cluster) {
      labelled->labels.push_back(
          {evidence.motions[cluster], evidence.claimed.box_of_cluster[cluster]});
    }
    area->clear();
  }
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_CANDIDATE_STAGE_H_

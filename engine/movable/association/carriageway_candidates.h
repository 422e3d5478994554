#ifndef SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_CARRIAGEWAY_CANDIDATES_H_
#define SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_CARRIAGEWAY_CANDIDATES_H_

#include <vector>

#include "engine/movable/association/candidate_stage.h"
#include "engine/movable/association/roadside_contact.h"
#include "engine/movable/association/roadside_map.h"
#include "engine/movable/association/travelable_area.h"
#include "engine/movable/expressway_options.h"

namespace sightline {

// Confines tracking to the vehicle's own carriageway (Xie et al. 2019).
//
// Clusters that are long and low, or larger than any vehicle, are roadside. The roadside of the
// last scans bounds the travelable area. A cluster may be tracked if it has a road user's shape and
// lies in that area.
class CarriagewayCandidates : public CandidateStage {
 public:
  // The cell size and the reach are those of the clustering.
  CarriagewayCandidates(const ExpresswayOptions& options, double cell_size_m, double reach_m);
  CarriagewayCandidates(const CarriagewayCandidates&) = delete;
  CarriagewayCandidates& operator=(const CarriagewayCandidates&) = delete;

  void Select(const ClusterEvidence& evidence, RoadsideHistory* history, LabelledClusters* labelled,
              std::vector<Vec2>* area) override;

 private:
  void MarkRoadside(const SensorFrame& frame, RoadsideHistory* history, LabelledClusters* labelled);
  void FindArea(const SensorFrame& frame, const LabelledClusters& labelled);

  RoadsideContact contact_;

  RoadsideMap roadside_;
  TravelableArea area_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_CARRIAGEWAY_CANDIDATES_H_

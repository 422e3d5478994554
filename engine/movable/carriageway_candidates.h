#ifndef SIGHTLINE_ENGINE_MOVABLE_CARRIAGEWAY_CANDIDATES_H_
#define SIGHTLINE_ENGINE_MOVABLE_CARRIAGEWAY_CANDIDATES_H_

#include <vector>

#include "engine/movable/candidate_stage.h"
#include "engine/movable/expressway_options.h"
#include "engine/movable/roadside_map.h"
#include "engine/movable/travelable_area.h"

namespace sightline {

// Lets only those clusters be tracked that are shaped like a road user, and lie between the
// roadsides of the vehicle's own carriageway (Xie et al. 2019).
class CarriagewayCandidates : public CandidateStage {
 public:
  // The cell size and the reach are those of the clustering.
  CarriagewayCandidates(const ExpresswayOptions& options, double cell_size_m, double reach_m);
  CarriagewayCandidates(const CarriagewayCandidates&) = delete;
  CarriagewayCandidates& operator=(const CarriagewayCandidates&) = delete;

  void Clear() override { roadside_.Clear(); }
  void Select(const PlacedScan& scan, Clusters* clusters, std::vector<Vec2>* area) override;

 private:
  void MarkRoadside(const PlacedScan& scan, Clusters* clusters);

  RoadsideMap roadside_;
  TravelableArea area_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_CARRIAGEWAY_CANDIDATES_H_

#ifndef SIGHTLINE_ENGINE_MOVABLE_CANDIDATE_STAGE_H_
#define SIGHTLINE_ENGINE_MOVABLE_CANDIDATE_STAGE_H_

#include <vector>

#include "engine/core/clusters.h"
#include "engine/core/placed_scan.h"

namespace sightline {

// Decides which clusters the movable model follows. This one leaves that to the motion classes; a
// profile that knows more about its surroundings overrides it.
class CandidateStage {
 public:
  virtual ~CandidateStage() = default;

  // Forgets the earlier scans.
  virtual void Clear() {}

  // Runs between the motion classes and the two models. It may make a cluster stationary or clear
  // its `trackable`, and writes the outline of the area that it confines tracking to.
  virtual void Select(const PlacedScan& /*scan*/, Clusters* /*clusters*/, std::vector<Vec2>* area) {
    area->clear();
  }
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_CANDIDATE_STAGE_H_

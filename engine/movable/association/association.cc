#include "engine/movable/association/association.h"

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/check.h"

namespace sightline {

std::span<const uint8_t> Association::Gate(const SensorFrame& frame,
                                           std::span<const TrackedBox> boxes) {
  box_count_ = static_cast<int>(boxes.size());
  return claims_.Gate(frame, boxes);
}

// The front end's clusters keep their numbers. One for each box follows them, and then the parts
// that were split off.
const ClaimedClusters& Association::Regroup(const SensorFrame& frame,
                                            std::span<const CellState> states) {
  claims_.Claim(frame, states, &cluster_of_volume_);
  claimed_.first_passer_by = frame.clusters.size() + box_count_;
  const int count = passers_by_.Split(frame, states, claimed_.first_passer_by, cluster_of_volume_);
  cabins_.Join(frame, states, cluster_of_volume_);
  claimed_.clusters.Assign(frame.volumes, cluster_of_volume_, count);
  claimed_.box_of_cluster.assign(frame.clusters.size(), kNoIndex);
  for (int box = 0; box < box_count_; ++box) claimed_.box_of_cluster.push_back(box);
  claimed_.box_of_cluster.resize(count, kNoIndex);
  return claimed_;
}

const LabelledClusters& Association::SelectCandidates(const ClusterEvidence& evidence,
                                                      std::vector<Vec2>* area) {
  SIGHTLINE_CHECK(evidence.motions.size() == evidence.claimed.clusters.size());
  candidates_->Select(evidence, &roadside_, &labelled_, area);
  SIGHTLINE_CHECK(labelled_.labels.size() == labelled_.clusters.size());
  return labelled_;
}

}  // namespace sightline

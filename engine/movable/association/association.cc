#include "engine/movable/association/association.h"

#include <algorithm>
#include <cstdint>
#include <iterator>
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
  KeepNearestCandidates(evidence.frame);
  return labelled_;
}

void Association::KeepNearestCandidates(const SensorFrame& frame) {
  candidates_by_range_.clear();
  for (int cluster = 0; cluster < labelled_.clusters.size(); ++cluster) {
    const std::span<const int32_t> members = labelled_.clusters.MembersOf(cluster);
    if (labelled_.labels[cluster].stationary() || members.empty()) continue;
    candidates_by_range_.emplace_back(frame.volumes[members.front()].range_m, cluster);
  }
  too_many_candidates_ = std::ssize(candidates_by_range_) > budget_.tracked_clusters;
  if (!too_many_candidates_) return;
  const auto kept_end = candidates_by_range_.begin() + budget_.tracked_clusters;
  std::nth_element(candidates_by_range_.begin(), kept_end, candidates_by_range_.end());
  for (const auto& [range_m, cluster] : std::span(kept_end, candidates_by_range_.end()))
    labelled_.labels[cluster] = {};
}

}  // namespace sightline

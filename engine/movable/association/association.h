#ifndef SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_ASSOCIATION_H_
#define SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_ASSOCIATION_H_

#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "engine/core/frame/labelled_clusters.h"
#include "engine/core/frame/work_budget.h"
#include "engine/movable/association/assignment.h"
#include "engine/movable/association/cabin_joiner.h"
#include "engine/movable/association/candidate_stage.h"
#include "engine/movable/association/fragments.h"
#include "engine/movable/association/passer_by_splitter.h"
#include "engine/movable/association/track_claims.h"

namespace sightline {

// Decides which volumes belong together and to which track. All grouping that depends on tracks or
// on motion happens here, in five steps for each scan, in the order below. Each step writes its own
// output and changes no other. An output is valid until that step runs again.
class Association {
 public:
  using State = RoadsideHistory;

  explicit Association(std::unique_ptr<CandidateStage> candidates)
      : candidates_(std::move(candidates)) {}

  const WorkBudget& budget() const { return budget_; }
  void set_budget(const WorkBudget& budget) { budget_ = budget; }
  // Whether steps 3 or 4 last had to leave something out.
  bool cut_back() const { return too_many_candidates_ || assignment_.cut_back(); }

  const State& state() const { return roadside_; }
  void Restore(State state) { roadside_ = std::move(state); }

  // 1. For each volume, 1 if it lies in the predicted box of a confirmed track.
  std::span<const uint8_t> Gate(const SensorFrame& frame, std::span<const TrackedBox> boxes);

  // 2. The tracks claim their volumes, people are separated from walls, and far cars are joined
  // with their cabins. `states` are by volume.
  const ClaimedClusters& Regroup(const SensorFrame& frame, std::span<const CellState> states);

  // 3. The profile chooses the clusters that may be tracked, and may separate some from the
  // roadside. `area` is as in CandidateStage.
  const LabelledClusters& SelectCandidates(const ClusterEvidence& evidence,
                                           std::vector<Vec2>* area);
  const LabelledClusters& labelled() const { return labelled_; }

  // 4. The hypotheses made of those clusters are paired with tracks.
  std::span<const Pairing> Assign(const TrackingRules& rules, const SensorFrame& frame,
                                  const Clusters& clusters, std::span<const TrackEntry> tracks,
                                  std::span<const Hypothesis> hypotheses) {
    return assignment_.Solve(rules, frame, clusters, tracks, hypotheses, budget_.track_pairs());
  }

  // 5. After their update, tracks on parts of one vehicle are merged.
  static void RejoinFragments(std::vector<TrackEntry>* tracks,
                              std::span<ObjectMotion> motion_of_cluster) {
    MergeFragmentTracks(tracks, motion_of_cluster);
    DropDoubleTracks(tracks, motion_of_cluster);
  }

 private:
  // Labels the farthest candidates as stationary until the budget holds.
  void KeepNearestCandidates(const SensorFrame& frame);

  WorkBudget budget_;
  RoadsideHistory roadside_;

  TrackClaims claims_;
  PasserBySplitter passers_by_;
  CabinJoiner cabins_;
  std::unique_ptr<CandidateStage> candidates_;
  Assignment assignment_;
  int box_count_ = 0;
  std::vector<int32_t> cluster_of_volume_;
  ClaimedClusters claimed_;
  LabelledClusters labelled_;
  std::vector<std::pair<float, int>> candidates_by_range_;
  bool too_many_candidates_ = false;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_ASSOCIATION_H_

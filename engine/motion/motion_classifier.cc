#include "engine/motion/motion_classifier.h"

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "engine/core/fast_math.h"

namespace sightline {
namespace {

// The sums over one cluster.
class Votes {
 public:
  void Add(const Volume& volume, CellState state) {
    min_x_ = std::min(min_x_, volume.x);
    max_x_ = std::max(max_x_, volume.x);
    min_y_ = std::min(min_y_, volume.y);
    max_y_ = std::max(max_y_, volume.y);
    bottom_m_ = std::min(bottom_m_, volume.bottom_m);
    top_m_ = std::max(top_m_, volume.top_m);
    ++volumes_;
    hanging_ += volume.hangs ? 1 : 0;
    if (state == CellState::kEmpty) return;
    points_by_state_[static_cast<int>(state)] += volume.points;
    points_ += volume.points;
  }

  float ShareOf(CellState state) const {
    return points_by_state_[static_cast<int>(state)] / std::max(points_, 1.0F);
  }

  bool MayBeRoadUser(const MotionOptions& options) const {
    constexpr float kMinTopM = 0.5F;
    // This is high, because a parked car or a hedge may hide a road user's lower part.
    constexpr float kMaxBottomM = 1.6F;
    // A bar or a chain seems to arrive whenever a ring sweeps onto it, but road users stand on the
    // ground.
    constexpr float kHangingShare = 0.9F;
    const bool hangs = hanging_ > kHangingShare * volumes_;
    return !hangs && points_ >= options.min_points && top_m_ >= kMinTopM &&
           top_m_ <= options.max_height_m && bottom_m_ <= kMaxBottomM &&
           Hypot(max_x_ - min_x_, max_y_ - min_y_) <= options.max_length_m;
  }

 private:
  std::array<float, kCellStateCount> points_by_state_ = {};
  float points_ = 0;  // That give evidence.
  int volumes_ = 0;
  int hanging_ = 0;
  float min_x_ = kMaxRangeM;
  float max_x_ = -kMaxRangeM;
  float min_y_ = kMaxRangeM;
  float max_y_ = -kMaxRangeM;
  float bottom_m_ = kMaxRangeM;
  float top_m_ = 0;
};

ClusterMotion Decide(const MotionOptions& options, const Votes& votes, bool tracked) {
  const float entered = votes.ShareOf(CellState::kEntered);
  const float settled = votes.ShareOf(CellState::kSettled);
  const bool may_be_road_user = votes.MayBeRoadUser(options);
  const bool undecided = settled < options.stationary_share || 3 * entered > options.movable_share;
  MotionClass motion_class = MotionClass::kStationary;
  if (may_be_road_user && entered >= options.movable_share) {
    motion_class = MotionClass::kMovable;
  } else if (tracked || (may_be_road_user && undecided)) {
    motion_class = MotionClass::kPotentiallyMovable;
  }
  return {motion_class, entered, settled};
}

}  // namespace

void ClassifyMotion(const MotionOptions& options, std::span<const Volume> volumes,
                    std::span<const CellState> states, const ClaimedClusters& claimed,
                    std::vector<ClusterMotion>* motions) {
  motions->clear();
  for (int cluster = 0; cluster < claimed.clusters.size(); ++cluster) {
    Votes votes;
    for (const int index : claimed.clusters.MembersOf(cluster))
      votes.Add(volumes[index], states[index]);
    motions->push_back(Decide(options, votes, claimed.box_of_cluster[cluster] != kNoIndex));
    // Most of a passer-by is too near the wall for the beams to show its motion, but a body moves
    // as a whole.
    if (cluster >= claimed.first_passer_by) motions->back().entered_share = 1;
  }
}

}  // namespace sightline

#include "engine/preprocessing/motion_classifier.h"

#include <algorithm>
#include <array>

namespace sightline {
namespace {

// Only what is lower votes: branches and roofs say nothing about the road users beneath them.
constexpr float kMaxVotingBottomM = 2.2F;
// A road user reaches at least this high, and down to this height or to what hides its feet.
constexpr float kMinTopM = 0.5F;
constexpr float kMaxBottomM = 1.6F;

struct Bounds {
  void Add(const Volume& volume) {
    min_x = std::min(min_x, volume.x);
    max_x = std::max(max_x, volume.x);
    min_y = std::min(min_y, volume.y);
    max_y = std::max(max_y, volume.y);
    bottom_m = std::min(bottom_m, volume.bottom_m);
    top_m = std::max(top_m, volume.top_m);
  }

  float min_x = kMaxRangeM;
  float max_x = -kMaxRangeM;
  float min_y = kMaxRangeM;
  float max_y = -kMaxRangeM;
  float bottom_m = kMaxRangeM;
  float top_m = 0;
};

}  // namespace

OptionList MotionOptions::List() {
  return {{"appeared_settles_s", &appeared_settles_s, 0.1, 5},
          {"entered_settles_s", &entered_settles_s, 0.1, 5},
          {"movable_share", &movable_share, 0.01, 1},
          {"stationary_share", &stationary_share, 0.01, 1},
          {"min_points", &min_points, 1, 1000},
          {"max_length_m", &max_length_m, 1, 100},
          {"max_height_m", &max_height_m, 1, 20},
          {"max_range_m", &max_range_m, 1, 100}};
}

MotionClassifier::MotionClassifier(const MotionOptions& options)
    : options_(options), grid_(options.appeared_settles_s, options.entered_settles_s) {}

void MotionClassifier::Classify(const PlacedScan& scan, std::span<const TrackedBox> boxes,
                                Clusters* clusters) {
  grid_.BeginScan(scan);
  claims_.Locate(scan, boxes, *clusters);
  states_.clear();
  for (Volume& volume : clusters->volumes) {
    constexpr size_t kLookAhead = 12;
    grid_.Prepare(
        clusters->volumes[std::min(states_.size() + kLookAhead, clusters->volumes.size() - 1)]);
    const bool votes = !volume.noise && volume.bottom_m <= kMaxVotingBottomM &&
                       volume.range_m <= options_.max_range_m;
    states_.push_back(votes ? grid_.Hit(volume, claims_.IsInBox(states_.size()))
                            : CellState::kEmpty);
    volume.moved_in = HasMoved(states_.back());
  }
  claims_.Regroup(states_, clusters);
  JoinCabins(scan, clusters);
  for (Cluster& cluster : clusters->clusters) Vote(*clusters, &cluster);
}

// Far away no ring falls on a car's bonnet, so its cabin is a cluster of its own, behind and above
// the front. Clustering cannot reach that far without joining cars to the rails before them, but
// here it is known that neither part has stood still.
void MotionClassifier::JoinCabins(const PlacedScan& scan, Clusters* clusters) {
  constexpr float kBonnetLengthM = 2.2F;
  constexpr float kBonnetHeightM = 1.3F;
  constexpr float kMinRingGapM = 0.2F;
  const int count = static_cast<int>(clusters->clusters.size());
  unsettled_.assign(count, 0);
  for (int index = 0; index < states_.size(); ++index) {
    const Volume& volume = clusters->volumes[index];
    if (states_[index] == CellState::kEmpty) continue;
    unsettled_[volume.cluster] += states_[index] == CellState::kSettled ? -4 : 1;
  }
  const auto is_loose = [&](const Volume& volume) {
    return !volume.noise && unsettled_[volume.cluster] > 0 &&
           clusters->clusters[volume.cluster].box == kNoIndex;
  };
  sets_.Reset(count);
  for (int index = 1; index < clusters->volumes.size(); ++index) {
    const Volume& front = clusters->volumes[index - 1];
    const Volume& cabin = clusters->volumes[index];
    if (front.range_m * scan.ring_step_rad > kMinRingGapM && cabin.column == front.column &&
        cabin.range_m - front.range_m < kBonnetLengthM && front.top_m < kBonnetHeightM &&
        cabin.bottom_m > front.top_m && cabin.bottom_m < kMaxVotingBottomM && is_loose(front) &&
        is_loose(cabin)) {
      sets_.Join(front.cluster, cabin.cluster);
    }
  }
  for (Volume& volume : clusters->volumes) {
    if (!volume.noise) volume.cluster = sets_.Root(volume.cluster);
  }
  clusters->Gather(count);
}

void MotionClassifier::Vote(const Clusters& clusters, Cluster* cluster) const {
  const bool tracked = cluster->box != kNoIndex;
  std::array<float, kCellStateCount> votes = {};  // By CellState.
  float voters = 0;
  Bounds bounds;
  for (const int index : clusters.MembersOf(*cluster)) {
    const Volume& volume = clusters.volumes[index];
    bounds.Add(volume);
    if (states_[index] == CellState::kEmpty) continue;
    votes[static_cast<int>(states_[index])] += volume.points;
    voters += volume.points;
  }
  const float entered = votes[static_cast<int>(CellState::kEntered)];
  const float settled = votes[static_cast<int>(CellState::kSettled)];
  cluster->entered_share = entered / std::max(voters, 1.0F);
  cluster->settled_share = settled / std::max(voters, 1.0F);

  const bool may_be_road_user =
      voters >= options_.min_points && bounds.top_m >= kMinTopM &&
      bounds.top_m <= options_.max_height_m && bounds.bottom_m <= kMaxBottomM &&
      Hypot(bounds.max_x - bounds.min_x, bounds.max_y - bounds.min_y) <= options_.max_length_m;
  if (may_be_road_user && cluster->entered_share >= options_.movable_share) {
    cluster->motion = MotionClass::kMovable;
  } else if (tracked ||
             (may_be_road_user && (cluster->settled_share < options_.stationary_share ||
                                   3 * cluster->entered_share > options_.movable_share))) {
    cluster->motion = MotionClass::kPotentiallyMovable;
  } else {
    cluster->motion = MotionClass::kStationary;
  }
}

}  // namespace sightline

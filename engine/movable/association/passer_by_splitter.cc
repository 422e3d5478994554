#include "engine/movable/association/passer_by_splitter.h"

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <span>
#include <utility>

#include "engine/core/fast_math.h"

namespace sightline {
namespace {

// Volumes of one body are at most this far apart.
constexpr float kTouchM = 0.2F;
// Volumes are in the order of their beams, so the search for those that touch ends this many
// entries to either side.
constexpr int kSearchedEntries = 16;

bool Touch(const Volume& a, const Volume& b) {
  return Square(a.x - b.x) + Square(a.y - b.y) <= Square(kTouchM);
}

bool HasPersonSize(std::span<const Volume> volumes, std::span<const int32_t> part) {
  constexpr int kMinPoints = 20;
  constexpr float kMinSpanM = 0.3F;
  constexpr float kMaxSpanM = 1.2F;
  constexpr float kMaxBottomM = 0.8F;
  constexpr float kMinTopM = 1.0F;
  constexpr float kMaxTopM = 2.2F;
  int points = 0;
  float bottom_m = kMaxRangeM;
  float top_m = 0;
  Vec2 low = {kMaxRangeM, kMaxRangeM};
  Vec2 high = {-kMaxRangeM, -kMaxRangeM};
  for (const int index : part) {
    const Volume& volume = volumes[index];
    points += volume.points;
    bottom_m = std::min(bottom_m, volume.bottom_m);
    top_m = std::max(top_m, volume.top_m);
    low = {std::min<double>(low.x, volume.x), std::min<double>(low.y, volume.y)};
    high = {std::max<double>(high.x, volume.x), std::max<double>(high.y, volume.y)};
  }
  const double span_m = Norm(high - low);
  return points >= kMinPoints && span_m >= kMinSpanM && span_m <= kMaxSpanM &&
         bottom_m <= kMaxBottomM && top_m >= kMinTopM && top_m <= kMaxTopM;
}

}  // namespace

int PasserBySplitter::Split(const SensorFrame& frame, std::span<const CellState> states,
                            int cluster_count, std::span<int32_t> cluster_of_volume) {
  const auto has_moved = [&](int volume) { return HasMoved(states[volume]); };
  for (int cluster = 0; cluster < frame.clusters.size(); ++cluster) {
    const std::span<const int32_t> members = frame.clusters.MembersOf(cluster);
    if (std::none_of(members.begin(), members.end(), has_moved)) continue;
    settled_.clear();
    unsettled_.clear();
    for (const int index : members) {
      if (cluster_of_volume[index] != cluster || states[index] == CellState::kEmpty) continue;
      (states[index] == CellState::kSettled ? settled_ : unsettled_).push_back(index);
    }
    if (settled_.size() <= unsettled_.size()) continue;
    for (int seed = 0; seed < unsettled_.size(); ++seed) {
      if (unsettled_[seed] == kNoIndex || !has_moved(unsettled_[seed])) continue;
      GrowPart(frame.volumes, seed);
      if (!HasPersonSize(frame.volumes, part_) || !PartStandsClear(frame.volumes)) continue;
      for (const int index : part_) cluster_of_volume[index] = cluster_count;
      ++cluster_count;
    }
  }
  return cluster_count;
}

void PasserBySplitter::GrowPart(std::span<const Volume> volumes, int seed) {
  part_.assign(1, std::exchange(unsettled_[seed], kNoIndex));
  places_.assign(1, seed);
  for (int next = 0; next < part_.size(); ++next) {
    const int end = std::min<int>(places_[next] + kSearchedEntries + 1, unsettled_.size());
    for (int place = std::max(places_[next] - kSearchedEntries, 0); place < end; ++place) {
      if (unsettled_[place] == kNoIndex || !Touch(volumes[part_[next]], volumes[unsettled_[place]]))
        continue;
      part_.push_back(std::exchange(unsettled_[place], kNoIndex));
      places_.push_back(place);
    }
  }
}

// An arm or a bag may touch the wall.
bool PasserBySplitter::PartStandsClear(std::span<const Volume> volumes) const {
  constexpr int kTouchingOneIn = 5;
  const auto touches_settled = [&](int index) {
    const int place = std::lower_bound(settled_.begin(), settled_.end(), index) - settled_.begin();
    return std::any_of(settled_.begin() + std::max(place - kSearchedEntries, 0),
                       settled_.begin() + std::min<int>(place + kSearchedEntries, settled_.size()),
                       [&](int other) { return Touch(volumes[index], volumes[other]); });
  };
  return kTouchingOneIn * std::count_if(part_.begin(), part_.end(), touches_settled) <=
         std::ssize(part_);
}

}  // namespace sightline

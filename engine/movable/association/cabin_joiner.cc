#include "engine/movable/association/cabin_joiner.h"

#include <cstdint>
#include <span>

namespace sightline {

void CabinJoiner::Join(const SensorFrame& frame, std::span<const CellState> states,
                       std::span<int32_t> cluster_of_volume) {
  constexpr float kBonnetLengthM = 2.2F;
  constexpr float kBonnetHeightM = 1.3F;
  constexpr float kMinBeamGapM = 0.2F;  // With denser beams, some meet the bonnet.
  const int count = frame.clusters.size();
  const auto is_unclaimed = [&](int volume) {
    return cluster_of_volume[volume] != kNoIndex && cluster_of_volume[volume] < count;
  };
  unsettled_.assign(count, 0);
  for (int index = 0; index < states.size(); ++index) {
    if (states[index] == CellState::kEmpty || !is_unclaimed(index)) continue;
    unsettled_[cluster_of_volume[index]] += states[index] == CellState::kSettled ? -4 : 1;
  }
  const auto may_join = [&](int volume) {
    return is_unclaimed(volume) && unsettled_[cluster_of_volume[volume]] > 0;
  };

  sets_.Reset(count);
  bool any = false;
  for (int index = 1; index < frame.volumes.size(); ++index) {
    const Volume& front = frame.volumes[index - 1];
    const Volume& cabin = frame.volumes[index];
    if (front.range_m * frame.vertical_resolution_rad > kMinBeamGapM &&
        front.top_m < kBonnetHeightM && cabin.range_m - front.range_m < kBonnetLengthM &&
        cabin.bottom_m > front.top_m && cabin.bottom_m < kMaxEvidenceBottomM &&
        may_join(index - 1) && may_join(index) &&
        frame.visibility->BeamsApart(index - 1, index) == 0) {
      sets_.Join(cluster_of_volume[index - 1], cluster_of_volume[index]);
      any = true;
    }
  }
  for (int index = 0; any && index < cluster_of_volume.size(); ++index) {
    if (is_unclaimed(index)) cluster_of_volume[index] = sets_.Root(cluster_of_volume[index]);
  }
}

}  // namespace sightline

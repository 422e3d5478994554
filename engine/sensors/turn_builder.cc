#include "engine/sensors/turn_builder.h"

#include <algorithm>
#include <utility>

namespace sightline::internal {

void TurnBuilder::Open(int columns, int rings, int slices, double cut_azimuth_rad) {
  scan_.Reset(columns, rings, slices);
  scan_.cell_of_input.reserve(scan_.cells());
  scan_.cut_azimuth_rad = cut_azimuth_rad;
  scan_.clockwise = true;
  packet_starts_.reset();
  clock_ = {};
  firing_cell_ = Scan::kNoCell;
  open_ = true;
}

bool TurnBuilder::Register(double share) {
  // The odd fraction keeps round azimuths away from the border between two bits.
  const size_t bit = static_cast<size_t>(share * (packet_starts_.size() - 1) + 0.3183);
  const bool is_new = !packet_starts_[bit];
  packet_starts_[bit] = true;
  return is_new;
}

void TurnBuilder::AddHeadSample(double share, TimeNs time) {
  if (clock_.samples++ == 0) clock_.origin = time;
  const double seconds = ToSeconds(time - clock_.origin);
  clock_.share += share;
  clock_.seconds += seconds;
  clock_.share_squared += share * share;
  clock_.share_seconds += share * seconds;
}

void TurnBuilder::Finish(TimeNs earliest, double* period_s, Scan* scan) {
  constexpr double kMinShareDeviation = 0.05;  // That of samples over a sixth of the turn.

  const double mean_share = clock_.share / clock_.samples;
  const double mean_seconds = clock_.seconds / clock_.samples;
  const double variance = clock_.share_squared / clock_.samples - mean_share * mean_share;
  const double covariance = clock_.share_seconds / clock_.samples - mean_share * mean_seconds;
  if (variance > kMinShareDeviation * kMinShareDeviation) {
    *period_s = PlausiblePeriod(covariance / variance);
  }
  for (int column = 0; column < scan_.columns; ++column) {
    const double share = (column + 0.5) / scan_.columns;
    scan_.column_time[column] = std::max(
        earliest, clock_.origin + FromSeconds(mean_seconds + *period_s * (share - mean_share)));
  }
  std::swap(scan_, *scan);
  open_ = false;
}

}  // namespace sightline::internal

#include "engine/sensors/turn_builder.h"

#include <algorithm>
#include <utility>

#include "engine/core/check.h"

namespace sightline::internal {

void TurnBuilder::Open(int columns, int rings, int slices, double cut_azimuth_rad, Scan spare) {
  scan_ = std::move(spare);
  scan_.Reshape(columns, rings, slices);
  cleared_columns_ = 0;
  scan_.cell_of_input.reserve(scan_.cells());
  scan_.cut_azimuth_rad = cut_azimuth_rad;
  scan_.clockwise = true;
  packet_starts_.reset();
  time_fit_ = {};
  open_ = true;
}

int TurnBuilder::AddReturns(std::span<const LaserReturn> echoes, double head_fraction,
                            const std::array<uint8_t, 256>& intensity_scale) {
  // Local copies: a byte store may alias any member, which would force a reload in every iteration.
  const int columns = scan_.columns;
  const int rings = scan_.rings;
  const int slices = scan_.slices;
  float* const x = scan_.x.data();
  float* const y = scan_.y.data();
  float* const z = scan_.z.data();
  uint8_t* const intensity = scan_.intensity.data();
  const auto free_cell = [=, this](int column, int ring) {
    if (column + 1 >= cleared_columns_) ClearThrough(column + 1);
    const int32_t cell = column * slices * rings + ring;
    if (x[cell] == 0 && y[cell] == 0) return cell;
    const int32_t next = cell + slices * rings;
    return column + 1 < columns && x[next] == 0 && y[next] == 0 ? next : Scan::kNoCell;
  };

  const size_t before = scan_.cell_of_input.size();
  scan_.cell_of_input.resize(before + echoes.size(), Scan::kNoCell);
  int32_t* const cells = &scan_.cell_of_input[before];
  int32_t firing_cell = Scan::kNoCell;
  int count = 0;
  for (; count < echoes.size(); ++count) {
    const LaserReturn& echo = echoes[count];
    const double fraction = head_fraction + echo.beam_lead_turns;
    if (!(fraction >= 0 && fraction < 1)) break;
    SIGHTLINE_DCHECK(echo.ring < rings);
    if (echo.slice == 0) firing_cell = free_cell(static_cast<int>(fraction * columns), echo.ring);
    if (firing_cell == Scan::kNoCell || echo.slice >= slices) continue;
    const int32_t cell = firing_cell + echo.slice * rings;
    cells[count] = cell;
    // Each laser writes to a different column, so stores often miss the cache. Prefetches overlap
    // those misses, which stores would take one after the other.
    __builtin_prefetch(&y[cell]);
    __builtin_prefetch(&z[cell]);
    __builtin_prefetch(&intensity[cell]);
    x[cell] = echo.x;
    y[cell] = echo.y;
    z[cell] = echo.z;
    intensity[cell] = intensity_scale[echo.intensity];
  }
  // Bounds the memory if a sensor keeps sending while its head does not turn.
  scan_.cell_of_input.resize(std::min<size_t>(before + count, 2 * scan_.cells()));
  return count;
}

// Clearing columns just before they are filled also brings them into the cache.
void TurnBuilder::ClearThrough(int column) {
  constexpr int kColumnsAhead = 32;
  const int end = std::min(column + kColumnsAhead, scan_.columns);
  if (end > cleared_columns_) scan_.EmptyColumns(std::exchange(cleared_columns_, end), end);
}

bool TurnBuilder::MarkPacketStart(double fraction) {
  // The arbitrary 0.3183 keeps round azimuths away from the boundary between two bits.
  const size_t bit = static_cast<size_t>(fraction * (packet_starts_.size() - 1) + 0.3183);
  SIGHTLINE_DCHECK(bit < packet_starts_.size());
  const bool is_new = !packet_starts_[bit];
  packet_starts_[bit] = true;
  return is_new;
}

void TurnBuilder::AddHeadSample(double fraction, TimeNs time) {
  if (time_fit_.samples++ == 0) time_fit_.origin = time;
  const double seconds = ToSeconds(time - time_fit_.origin);
  time_fit_.fraction += fraction;
  time_fit_.seconds += seconds;
  time_fit_.fraction_squared += fraction * fraction;
  time_fit_.fraction_seconds += fraction * seconds;
}

Scan TurnBuilder::Finish(TimeNs earliest, double* period_s) {
  constexpr double kMinFractionDeviation = 0.05;  // As for samples spread over a sixth of a turn.

  SIGHTLINE_CHECK(open_ && has_head_samples());
  const double mean_fraction = time_fit_.fraction / time_fit_.samples;
  const double mean_seconds = time_fit_.seconds / time_fit_.samples;
  const double variance =
      time_fit_.fraction_squared / time_fit_.samples - mean_fraction * mean_fraction;
  const double covariance =
      time_fit_.fraction_seconds / time_fit_.samples - mean_fraction * mean_seconds;
  if (variance > kMinFractionDeviation * kMinFractionDeviation) {
    *period_s = PlausiblePeriod(covariance / variance);
  }
  for (int column = 0; column < scan_.columns; ++column) {
    const double fraction = (column + 0.5) / scan_.columns;
    scan_.column_time[column] =
        std::max(earliest, time_fit_.origin +
                               FromSeconds(mean_seconds + *period_s * (fraction - mean_fraction)));
  }
  ClearThrough(scan_.columns);
  open_ = false;
  return std::move(scan_);
}

}  // namespace sightline::internal

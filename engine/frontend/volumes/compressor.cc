#include "engine/frontend/volumes/compressor.h"

#include <algorithm>
#include <utility>

#include "engine/core/simd.h"

namespace sightline {
namespace {

// `top_cell` is that of the volume's highest return.
bool Hangs(const DeskewedScan& scan, const Volume& volume, int column, int top_cell) {
  constexpr float kMaxThicknessM = 0.3F;
  constexpr float kMinClearanceM = 0.45F;  // More than a car's.
  const int below = top_cell - volume.points;
  if (volume.top_m - volume.bottom_m > kMaxThicknessM || below < column * scan.cells_per_column() ||
      scan.range_m[below] < volume.range_m + kMinClearanceM)
    return false;
  const float sensor_z = scan.sweep.columns[column].z;
  const float beam_z = sensor_z + (scan.z[below] - sensor_z) * volume.range_m / scan.range_m[below];
  return beam_z > volume.ground_z + kMinClearanceM;
}

}  // namespace

Compressor::Compressor(const CompressionOptions& options)
    : options_(options),
      stacks_(static_cast<size_t>(kMaxRangeM / options.range_step_m) + 2),
      first_volume_(stacks_.size()) {}

void Compressor::Compress(const DeskewedScan& scan, VolumeTable* out) {
  out->volumes.clear();
  out->column_of_volume.clear();
  out->column_start.assign(1, 0);
  out->volume_of_cell.resize(scan.cells());
  returns_.resize(scan.cells_per_column());
  new_bins_.resize(scan.cells_per_column() + 1);
  top_level_.resize(scan.cells_per_column());
  accumulators_.resize(scan.cells_per_column());
  Vectorised([&] {
    for (int column = 0; column < scan.columns(); ++column) {
      const std::span<const Return> returns = FillStacks(scan, column);
      if (!returns.empty()) FillVolumes(scan, returns, SplitStacks(scan), out);
      out->column_start.push_back(static_cast<int32_t>(out->volumes.size()));
    }
  });
}

std::span<const Compressor::Return> Compressor::FillStacks(const DeskewedScan& scan, int column) {
  const float bins_per_m = 1 / options_.range_step_m;
  const float levels_per_m = 1 / options_.level_height_m;
  const int first_cell = column * scan.cells_per_column();
  const PointClass* point_class = &scan.point_class[first_cell];
  const float* range_m = &scan.range_m[first_cell];
  const float* height_m = &scan.height_m[first_cell];
  Return* next = returns_.data();
  int* next_bin = new_bins_.data();
  uint64_t* stacks = stacks_.data();
  for (int first = 0; first < scan.cells_per_column(); first += kBatch) {
    const int count = std::min(kBatch, scan.cells_per_column() - first);
    std::array<int, kBatch> bins;
    std::array<int, kBatch> levels;
    ForBatch(count, [&](int i) {
      bins[i] = static_cast<int>(range_m[first + i] * bins_per_m);
      levels[i] =
          static_cast<int>(std::min(std::max(height_m[first + i] * levels_per_m, 0.0F), 63.0F));
    });
    const auto is_raised = [&](int i) { return point_class[first + i] == PointClass::kRaised; };
    ForEachBit(MaskOf(count, is_raised), [&](int i) {
      const uint64_t stack = stacks[bins[i]];
      stacks[bins[i]] = stack | uint64_t{1} << levels[i];
      *next_bin = bins[i];
      next_bin += stack == 0 ? 1 : 0;
      *next++ = {first_cell + first + i, static_cast<uint16_t>(bins[i]),
                 static_cast<int16_t>(levels[i])};
    });
  }
  // The filled bins are entered in a two-level bitmap, from which SplitStacks reads them in order
  // of range.
  filled_words_ = 0;
  for (const unsigned bin : std::span(new_bins_.data(), next_bin)) {
    filled_bins_[bin / 64] |= uint64_t{1} << bin % 64;
    filled_words_ |= uint64_t{1} << bin / 64;
  }
  return {returns_.data(), next};
}

int Compressor::SplitStacks(const DeskewedScan& scan) {
  const float base_gap = options_.max_gap_m / options_.level_height_m + 1;
  const float gap_per_bin = scan.ring_step_rad * options_.range_step_m / options_.level_height_m;
  int volumes = 0;
  const auto split = [&](int bin) {
    first_volume_[bin] = volumes;
    const int max_step = static_cast<int>(base_gap + gap_per_bin * bin);
    int previous = -max_step - 1;
    ForEachBit(std::exchange(stacks_[bin], 0), [&](int level) {
      volumes += level - previous > max_step ? 1 : 0;
      top_level_[volumes - 1] = previous = level;
    });
  };
  ForEachBit(filled_words_, [&](int word) {
    ForEachBit(std::exchange(filled_bins_[word], 0), [&](int bit) { split(64 * word + bit); });
  });
  return volumes;
}

void Compressor::FillVolumes(const DeskewedScan& scan, std::span<const Return> returns, int volumes,
                             VolumeTable* out) {
  const int column = static_cast<int>(out->column_start.size()) - 1;
  const int first_cell = column * scan.cells_per_column();
  const int first_volume = out->column_start.back();
  Accumulator* const accumulators = accumulators_.data();
  std::fill_n(accumulators, volumes, Accumulator{.maxima = {0, -kMaxRangeM, 0, 0}});
  const float *x = scan.x.data(), *y = scan.y.data(), *range_m = scan.range_m.data(),
              *height_m = scan.height_m.data();
  const uint8_t* intensity = scan.intensity.data();
  int32_t* volume_of_cell = out->volume_of_cell.data();
  for (const auto [cell, bin, level] : returns) {
    int index = first_volume_[bin];
    while (level > top_level_[index]) ++index;
    volume_of_cell[cell] = first_volume + index;
    Accumulator& accumulator = accumulators[index];
    accumulator.sums += Float4{x[cell], y[cell], range_m[cell], 1};
    const Float4 values = {height_m[cell], -height_m[cell], static_cast<float>(intensity[cell]),
                           static_cast<float>(cell - first_cell)};
    accumulator.maxima = accumulator.maxima > values ? accumulator.maxima : values;
  }
  for (const auto& [sums, maxima] : std::span(accumulators_).first(volumes)) {
    const float share = 1 / sums[3];
    const int last_cell = first_cell + static_cast<int>(maxima[3]);
    Volume& volume = out->volumes.emplace_back();
    volume.x = sums[0] * share;
    volume.y = sums[1] * share;
    volume.range_m = sums[2] * share;
    volume.ground_z = scan.z[last_cell] - scan.height_m[last_cell];
    volume.bottom_m = -maxima[1];
    volume.top_m = maxima[0];
    volume.time_s = scan.sweep.columns[column].time_s;
    volume.sensor = scan.sensor;
    out->column_of_volume.push_back(column);
    volume.points = sums[3];
    volume.weak = maxima[2] <= kWeakIntensity;
    volume.hangs = Hangs(scan, volume, column, last_cell);
  }
  if (scan.point_time_s.empty()) return;
  for (Volume& volume : std::span(out->volumes).subspan(first_volume)) volume.time_s = 0;
  for (const Return& point : returns) {
    Volume& volume = out->volumes[volume_of_cell[point.cell]];
    volume.time_s += scan.point_time_s[point.cell] / volume.points;
  }
}

}  // namespace sightline

#include "engine/preprocessing/compressor.h"

#include <algorithm>
#include <utility>

#include "engine/core/simd.h"

namespace sightline {

OptionList CompressionOptions::List() {
  return {{"range_step_m", &range_step_m, 0.05, 1},
          {"level_height_m", &level_height_m, 0.1, 1},
          {"max_gap_m", &max_gap_m, 0, 5}};
}

Compressor::Compressor(const CompressionOptions& options)
    : options_(options),
      stacks_(static_cast<size_t>(kMaxRangeM / options.range_step_m) + 2),
      first_volume_(stacks_.size()) {}

void Compressor::Compress(const PlacedScan& scan, Clusters* out) {
  out->volumes.clear();
  out->column_start.assign(1, 0);
  out->volume_of_cell.resize(scan.cells());
  returns_.resize(scan.cells_per_column());
  top_level_.resize(scan.cells_per_column());
  blank_volumes_.resize(scan.cells_per_column(), {.bottom_m = kMaxRangeM, .weak = true});
  Vectorised([&] {
    for (int column = 0; column < scan.columns(); ++column) {
      const std::span<const Return> returns = FillStacks(scan, column);
      SplitStacks(scan, out);
      FillVolumes(scan, returns, out);
      out->column_start.push_back(static_cast<int32_t>(out->volumes.size()));
    }
  });
}

std::span<const Compressor::Return> Compressor::FillStacks(const PlacedScan& scan, int column) {
  const float bins_per_m = 1 / options_.range_step_m;
  const float levels_per_m = 1 / options_.level_height_m;
  const int first_cell = column * scan.cells_per_column();
  const PointClass* point_class = &scan.point_class[first_cell];
  const float* range_m = &scan.range_m[first_cell];
  const float* height_m = &scan.height_m[first_cell];
  Return* next = returns_.data();
  uint64_t filled_words = 0;
  ForEachWhere(
      scan.cells_per_column(), [=](int i) { return point_class[i] == PointClass::kRaised; },
      [&](int i) {
        const auto bin = static_cast<uint16_t>(range_m[i] * bins_per_m);
        const auto level = static_cast<int16_t>(std::min(height_m[i] * levels_per_m, 63.0F));
        stacks_[bin] |= uint64_t{1} << level;
        filled_bins_[bin / 64] |= uint64_t{1} << bin % 64;
        filled_words |= uint64_t{1} << bin / 64;
        *next++ = {first_cell + i, bin, level};
      });
  filled_words_ = filled_words;
  return {returns_.data(), next};
}

void Compressor::SplitStacks(const PlacedScan& scan, Clusters* out) {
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
  out->volumes.insert(out->volumes.end(), blank_volumes_.begin(), blank_volumes_.begin() + volumes);
}

void Compressor::FillVolumes(const PlacedScan& scan, std::span<const Return> returns,
                             Clusters* out) const {
  const int first_volume = out->column_start.back();
  for (const auto [cell, bin, level] : returns) {
    int index = first_volume_[bin];
    while (level > top_level_[index]) ++index;
    index += first_volume;
    out->volume_of_cell[cell] = index;
    Volume& volume = out->volumes[index];
    volume.x += scan.x[cell];
    volume.y += scan.y[cell];
    volume.range_m += scan.range_m[cell];
    volume.ground_z = scan.z[cell] - scan.height_m[cell];
    volume.bottom_m = std::min(volume.bottom_m, scan.height_m[cell]);
    volume.top_m = std::max(volume.top_m, scan.height_m[cell]);
    volume.weak &= scan.intensity[cell] <= kWeakIntensity;
    ++volume.points;
  }
  for (Volume& volume : std::span(out->volumes).subspan(first_volume)) {
    const float share = 1.0F / volume.points;
    volume.column = out->column_start.size() - 1;
    volume.x *= share;
    volume.y *= share;
    volume.range_m *= share;
  }
}

}  // namespace sightline

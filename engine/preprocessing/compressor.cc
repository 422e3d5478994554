#include "engine/preprocessing/compressor.h"

#include <algorithm>
#include <bit>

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
  for (int column = 0; column < scan.columns(); ++column) {
    FillStacks(scan, column);
    SplitStacks(scan, column, out);
    FillVolumes(scan, out->column_start.back(), out);
    out->column_start.push_back(static_cast<int32_t>(out->volumes.size()));
  }
}

void Compressor::FillStacks(const PlacedScan& scan, int column) {
  const float bins_per_m = 1 / options_.range_step_m;
  const float levels_per_m = 1 / options_.level_height_m;
  returns_.clear();
  filled_bins_.clear();
  const int first_cell = column * scan.cells_per_column();
  for (int cell = first_cell; cell < first_cell + scan.cells_per_column(); ++cell) {
    if (scan.point_class[cell] != PointClass::kRaised) continue;
    const auto bin = static_cast<int16_t>(scan.range_m[cell] * bins_per_m);
    const auto level = static_cast<int16_t>(std::min(scan.height_m[cell] * levels_per_m, 63.0F));
    if (stacks_[bin] == 0) filled_bins_.push_back(bin);
    stacks_[bin] |= uint64_t{1} << level;
    returns_.push_back({cell, bin, level});
  }
  std::sort(filled_bins_.begin(), filled_bins_.end());
}

void Compressor::SplitStacks(const PlacedScan& scan, int column, Clusters* out) {
  const float base_gap = options_.max_gap_m / options_.level_height_m + 1;
  const float gap_per_bin = scan.ring_step_rad * options_.range_step_m / options_.level_height_m;
  top_level_.clear();
  for (const int bin : filled_bins_) {
    first_volume_[bin] = static_cast<int32_t>(out->volumes.size());
    const int max_step = static_cast<int>(base_gap + gap_per_bin * bin);
    int previous = -1;
    for (uint64_t& stack = stacks_[bin]; stack != 0; stack &= stack - 1) {
      const int level = std::countr_zero(stack);
      if (previous < 0 || level - previous > max_step) {
        out->volumes.push_back(
            {.bottom_m = kMaxRangeM, .column = static_cast<uint16_t>(column), .weak = true});
        top_level_.push_back(0);
      }
      top_level_.back() = previous = level;
    }
  }
}

void Compressor::FillVolumes(const PlacedScan& scan, int first_volume, Clusters* out) const {
  for (const auto& [cell, bin, level] : returns_) {
    int index = first_volume_[bin];
    while (level > top_level_[index - first_volume]) ++index;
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
    volume.x *= share;
    volume.y *= share;
    volume.range_m *= share;
  }
}

}  // namespace sightline

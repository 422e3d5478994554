#include "engine/frontend/volumes/density_filter.h"

#include <algorithm>
#include <cmath>

namespace sightline {
namespace {

constexpr int kSectors = 256;
constexpr int kBins = 256;
constexpr int kStride = kSectors + 1;
constexpr float kReachM = 0.35F;

// Bins deepen with range, from 0.25 m at 6 m to 1 m at 100 m, as the gaps between returns do.
int BinOf(float range_m) { return std::min(static_cast<int>(20 * std::sqrt(range_m)), kBins - 1); }

}  // namespace

void DensityFilter::MarkNoise(const DeskewedScan& scan, VolumeTable* table) {
  // A cap on the neighbours needed: close to the sensor, the window is smaller than
  // min_faint_area_m2.
  constexpr float kMaxFaintReturns = 40;
  BuildTable(scan, *table);
  const float step_rad = scan.sweep.resolution_rad();
  const float faint_returns_at_1m = options_.min_faint_area_m2 / (step_rad * scan.ring_step_rad);
  table->is_noise.resize(table->size());
  for (int index = 0; index < table->size(); ++index) {
    const Volume& volume = table->volumes[index];
    float needed = volume.points >= 2 ? 0 : options_.min_neighbours;
    if (volume.weak) {
      needed = std::max(needed,
                        std::min(faint_returns_at_1m / Square(volume.range_m), kMaxFaintReturns));
    }
    table->is_noise[index] =
        volume.points < needed &&
        CountAround(volume, table->column_of_volume[index], scan.columns(), step_rad) < needed;
  }
}

void DensityFilter::BuildTable(const DeskewedScan& scan, const VolumeTable& table) {
  sums_.assign((kBins + 1) * kStride, 0);
  for (int column = 0; column < scan.columns(); ++column) {
    uint16_t* sector = &sums_[kStride + column * kSectors / scan.columns() + 1];
    for (const int index : table.InColumn(column)) {
      const Volume& volume = table.volumes[index];
      sector[BinOf(volume.range_m) * kStride] += volume.points;
    }
  }
  for (int bin = 1; bin <= kBins; ++bin) {
    uint16_t* row = &sums_[bin * kStride];
    uint16_t sum = 0;
    for (int sector = 1; sector <= kSectors; ++sector) {
      sum += row[sector];
      row[sector] = sum + row[sector - kStride];
    }
  }
}

int DensityFilter::CountAround(const Volume& volume, int column, int columns,
                               float step_rad) const {
  const uint16_t* near = &sums_[std::max(BinOf(volume.range_m) - 1, 0) * kStride];
  const uint16_t* far = &sums_[std::min(BinOf(volume.range_m) + 2, kBins) * kStride];
  // The returns in all sectors before the given one, continued periodically across the seam.
  const auto before = [near, far](int sector) {
    const int wrapped = Wrap(sector, kSectors);
    const int turns = (sector - wrapped) / kSectors;
    return far[wrapped] - near[wrapped] + turns * (far[kSectors] - near[kSectors]);
  };
  const int reach = 1 + static_cast<int>(kReachM / (std::max(volume.range_m, 1.0F) * step_rad));
  const int first = (column - reach + columns) * kSectors / columns - kSectors;
  const int last = (column + reach) * kSectors / columns;
  return static_cast<uint16_t>(before(last + 1) - before(first));
}

}  // namespace sightline

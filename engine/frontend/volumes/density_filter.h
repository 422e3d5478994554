#ifndef SIGHTLINE_ENGINE_FRONTEND_VOLUMES_DENSITY_FILTER_H_
#define SIGHTLINE_ENGINE_FRONTEND_VOLUMES_DENSITY_FILTER_H_

#include <cstdint>
#include <vector>

#include "engine/frontend/deskewed_scan.h"
#include "engine/frontend/volumes/volume_options.h"
#include "engine/frontend/volumes/volume_table.h"

namespace sightline {

// Marks isolated volumes as noise (Rieken and Maurer 2020, III-E).
//
// A volume of a single return needs a few neighbours. Unlike in the paper, a faint volume needs as
// many as a small surface would give at its range, which rain and spray lack. A summed-area table
// over a polar grid counts the returns around a volume in constant time.
class DensityFilter {
 public:
  explicit DensityFilter(const DensityOptions& options) : options_(options) {}

  void MarkNoise(const DeskewedScan& scan, VolumeTable* table);

 private:
  void BuildTable(const DeskewedScan& scan, const VolumeTable& table);
  int CountAround(const Volume& volume, int column, int columns, float step_rad) const;

  DensityOptions options_;
  // Sums wrap round, but a window's count is far below 65536 and so comes out right.
  std::vector<uint16_t> sums_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_VOLUMES_DENSITY_FILTER_H_

#ifndef SIGHTLINE_ENGINE_PREPROCESSING_DENSITY_FILTER_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_DENSITY_FILTER_H_

#include <cstdint>
#include <vector>

#include "engine/core/clusters.h"
#include "engine/core/option.h"
#include "engine/core/placed_scan.h"

namespace sightline {

struct DensityOptions {
  // A lone return is kept if this many returns, itself included, lie within about half a metre.
  int min_neighbours = 3;
  // Faint returns are kept only where there are as many as a surface of this area would give.
  // Near the sensor that is dozens, which rain and spray do not reach.
  double min_faint_area_m2 = 0.015;

  OptionList List();
};

// Marks isolated volumes as noise. A summed-area table over the polar grid counts the returns
// around a volume in constant time (Rieken and Maurer 2020, III-E).
class DensityFilter {
 public:
  explicit DensityFilter(const DensityOptions& options) : options_(options) {}

  void MarkNoise(const PlacedScan& scan, Clusters* clusters);

 private:
  void BuildTable(const PlacedScan& scan, const Clusters& clusters);
  int CountAround(const Volume& volume, int columns, float step_rad) const;

  DensityOptions options_;
  // Sums wrap round, but a window's count is far below 65536 and so comes out right.
  std::vector<uint16_t> table_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_DENSITY_FILTER_H_

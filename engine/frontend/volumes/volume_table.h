#ifndef SIGHTLINE_ENGINE_FRONTEND_VOLUMES_VOLUME_TABLE_H_
#define SIGHTLINE_ENGINE_FRONTEND_VOLUMES_VOLUME_TABLE_H_

#include <cstdint>
#include <ranges>
#include <vector>

#include "engine/core/frame/volume.h"

namespace sightline {

// The volumes of one scan, and where they lie in its range image.
struct VolumeTable {
  int size() const { return static_cast<int>(volumes.size()); }
  // The indices of a column's volumes.
  auto InColumn(int column) const {
    return std::views::iota(column_start[column], column_start[column + 1]);
  }

  // Written by the Compressor.
  std::vector<Volume> volumes;  // By column, then by range.
  std::vector<uint16_t> column_of_volume;
  std::vector<int32_t> column_start;    // One more than there are columns.
  std::vector<int32_t> volume_of_cell;  // Valid for the raised cells of the scan.

  // Written by the DensityFilter. By volume.
  std::vector<uint8_t> is_noise;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_VOLUMES_VOLUME_TABLE_H_

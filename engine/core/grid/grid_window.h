#ifndef SIGHTLINE_ENGINE_CORE_GRID_GRID_WINDOW_H_
#define SIGHTLINE_ENGINE_CORE_GRID_GRID_WINDOW_H_

#include <algorithm>

#include "engine/core/check.h"
#include "engine/core/fast_math.h"
#include "engine/core/geometry.h"
#include "engine/core/grid/block_layout.h"

namespace sightline {

// A cell of a GridWindow.
struct CellAddress {
  // An index holds the slot and the cell in one number, for vector loops.
  static CellAddress FromIndex(int index) {
    return {index >> 2 * kBlockShift, index & (kBlockCells - 1)};
  }
  int index() const { return slot * kBlockCells + cell; }

  int slot = 0;  // The block, counted row by row through the window.
  int cell = 0;  // Within the block.
};

// The square of blocks around the vehicle. Grid coordinates count cells from its lower left corner.
struct GridWindow {
  int slots() const { return side * side; }
  int cells_per_side() const { return side * kBlockSide; }
  BlockKey KeyOf(int slot) const {
    SIGHTLINE_DCHECK(slot >= 0 && slot < slots());
    return {corner.x + slot % side, corner.y + slot / side};
  }

  Vec2 ToGrid(Vec2 world) const { return 1 / cell_size_m * world - CornerCell(); }
  Vec2 ToWorld(Vec2 grid) const { return cell_size_m * (grid + CornerCell()); }

  bool Contains(float x, float y) const {
    return std::min(x, y) >= 0 && std::max(x, y) < static_cast<float>(cells_per_side());
  }
  // The cell must be within the window.
  CellAddress AddressOf(int x, int y) const {
    return {(y >> kBlockShift) * side + (x >> kBlockShift),
            (y & (kBlockSide - 1)) << kBlockShift | (x & (kBlockSide - 1))};
  }

  Vec2 CornerCell() const {
    return kBlockSide * Vec2{static_cast<double>(corner.x), static_cast<double>(corner.y)};
  }

  double cell_size_m = 0;
  int side = 0;  // In blocks; odd, with the vehicle in the middle one.
  BlockKey corner;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_GRID_GRID_WINDOW_H_

#ifndef SIGHTLINE_ENGINE_STATIONARY_GRID_STEP_MAP_H_
#define SIGHTLINE_ENGINE_STATIONARY_GRID_STEP_MAP_H_

#include <array>
#include <cstdint>
#include <vector>

#include "engine/core/grid/observation.h"
#include "engine/stationary/grid/block_grid.h"

namespace sightline {

// The cells that hold a step, by the grid and one more scan's observation, as a bit for each cell.
// A block's bits are made when they are first asked for. Places are in grid coordinates.
class StepMap {
 public:
  struct Offset {
    int x;
    int y;
  };

  // Both must outlast the calls that follow.
  void Reset(const BlockGrid& grid, const Observation& observation);

  bool Has(int x, int y) {
    return grid_->window().Contains(x, y) && Has(grid_->window().AddressOf(x, y));
  }
  bool Has(CellAddress address) { return (BitsFrom(address) & 1) != 0; }
  // Replaces `steps` by those within `radius` of a cell.
  void FindAround(int x, int y, int radius, std::vector<Offset>* steps);

 private:
  static_assert(kBlockSide == 32);
  using Rows = std::array<uint32_t, kBlockSide>;

  // The bits of a cell and of those that follow it in its block's row.
  uint32_t BitsFrom(CellAddress address) {
    if (is_made_[address.slot] == 0) Make(address.slot);
    return blocks_[address.slot][address.cell >> kBlockShift] >> (address.cell & (kBlockSide - 1));
  }
  void Make(int slot);

  const BlockGrid* grid_ = nullptr;
  const Observation* observation_ = nullptr;
  std::vector<Rows> blocks_;  // By slot.
  std::vector<uint8_t> is_made_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_GRID_STEP_MAP_H_

#include "engine/stationary/grid/step_map.h"

#include <cstdint>
#include <vector>

#include "engine/core/simd.h"
#include "engine/stationary/grid/fusion.h"
#include "engine/stationary/grid/layers.h"

namespace sightline {

void StepMap::Reset(const BlockGrid& grid, const Observation& observation) {
  grid_ = &grid;
  observation_ = &observation;
  blocks_.resize(grid.window().slots());
  is_made_.assign(blocks_.size(), 0);
}

void StepMap::FindAround(int x, int y, int radius, std::vector<Offset>* steps) {
  const GridWindow& window = grid_->window();
  steps->clear();
  for (int j = -radius; j <= radius; ++j) {
    for (int first = -radius; first <= radius;) {
      if (!window.Contains(x + first, y + j)) {
        ++first;
        continue;
      }
      const CellAddress address = window.AddressOf(x + first, y + j);
      ForEachBit(BitsFrom(address), [&](int bit) {
        const int i = first + bit;
        if (i * i + j * j <= radius * radius) steps->push_back({i, j});
      });
      first += kBlockSide - (address.cell & (kBlockSide - 1));
    }
  }
}

void StepMap::Make(int slot) {
  is_made_[slot] = 1;
  Rows& rows = blocks_[slot] = {};
  const GridBlock* block = grid_->Find(slot);
  if (block == nullptr) return;  // One sight is not enough.
  const LayerCells& odds = (*block)[Layer::kStep];
  const LayerCells& flags = observation_->block(slot).flags;
  const auto is_step = [&](int cell) {
    const auto hit = Pick<uint8_t>((flags[cell] & ObservedBlock::kStep) != 0, kStepHit, 0);
    return AndNot(ToTristate(odds[cell] + hit) == Tristate::kPresent,
                  (flags[cell] & ObservedBlock::kUnderObject) != 0);
  };
  Vectorised([&] {
    ForEachWhere(kBlockCells, is_step,
                 [&](int cell) { rows[cell >> kBlockShift] |= 1U << (cell & (kBlockSide - 1)); });
  });
}

}  // namespace sightline

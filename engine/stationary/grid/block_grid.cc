#include "engine/stationary/grid/block_grid.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <utility>

#include "engine/core/simd.h"

namespace sightline {

BlockGrid::BlockGrid(double size_m, double cell_size_m)
    : window_{.cell_size_m = cell_size_m,
              .side = 2 * static_cast<int>(std::ceil(size_m / 2 / (cell_size_m * kBlockSide))) + 1},
      blocks_(window_.slots()),
      shifted_(window_.slots()) {}

std::unique_ptr<const BlockGrid> BlockGrid::View(const GridSnapshot& snapshot, double size_m,
                                                 Vec2 centre) {
  SIGHTLINE_CHECK(snapshot.cell_size_m > 0);
  auto grid = std::make_unique<BlockGrid>(size_m, snapshot.cell_size_m);
  grid->CentreOn(centre);
  BlockKey& corner = grid->window_.corner;
  const int last = grid->window_.side - 1;
  for (const std::shared_ptr<const GridBlock>& block : snapshot.blocks) {
    corner.x = std::clamp(corner.x, block->key.x - last, block->key.x);
    corner.y = std::clamp(corner.y, block->key.y - last, block->key.y);
  }
  for (const std::shared_ptr<const GridBlock>& block : snapshot.blocks) {
    // Nothing can write to it, since the grid is const.
    if (const int slot = grid->SlotOf(block->key, corner); slot >= 0)
      grid->blocks_[slot] = std::const_pointer_cast<GridBlock>(block);
  }
  return grid;
}

void BlockGrid::Clear() { std::fill(blocks_.begin(), blocks_.end(), nullptr); }

int BlockGrid::SlotOf(BlockKey key, BlockKey corner) const {
  const int64_t x = int64_t{key.x} - corner.x;
  const int64_t y = int64_t{key.y} - corner.y;
  return std::min(x, y) >= 0 && std::max(x, y) < window_.side ? y * window_.side + x : -1;
}

bool BlockGrid::Fits(const State& state) const {
  return std::all_of(state.blocks.begin(), state.blocks.end(),
                     [&](const GridBlock& block) { return SlotOf(block.key, state.corner) >= 0; });
}

BlockGrid::State BlockGrid::Save() const {
  State state = {window_.corner};
  state.blocks.reserve(blocks_.size() - std::count(blocks_.begin(), blocks_.end(), nullptr));
  for (const std::shared_ptr<GridBlock>& block : blocks_) {
    if (block) state.blocks.push_back(*block);
  }
  return state;
}

void BlockGrid::Restore(const State& state) {
  SIGHTLINE_CHECK(Fits(state));
  Clear();
  window_.corner = state.corner;
  for (const GridBlock& block : state.blocks) Write(SlotOf(block.key, state.corner)) = block;
}

void BlockGrid::CentreOn(Vec2 world) {
  const auto first_block = [this](double centre_m) {
    return static_cast<int32_t>(std::floor(centre_m / (window_.cell_size_m * kBlockSide))) -
           window_.side / 2;
  };
  const BlockKey corner = {first_block(world.x), first_block(world.y)};
  if (corner == window_.corner) return;
  window_.corner = corner;
  for (std::shared_ptr<GridBlock>& block : blocks_) {
    if (!block) continue;
    if (const int slot = SlotOf(block->key, corner); slot >= 0) shifted_[slot].swap(block);
    block.reset();
  }
  blocks_.swap(shifted_);
}

GridBlock& BlockGrid::Write(int slot) {
  SIGHTLINE_CHECK(slot >= 0 && slot < window_.slots());
  std::shared_ptr<GridBlock>& block = blocks_[slot];
  if (!block) {
    block = pool_.Take();
    block->key = window_.KeyOf(slot);
    block->revision = block->fused_revision = 0;
    for (int layer = 0; layer < kLayerCount; ++layer) {
      block->layers[layer].fill(BlankValue(static_cast<Layer>(layer)));
    }
  } else if (BlockPool::IsShared(block)) {
    std::shared_ptr<GridBlock> copy = pool_.Take();
    *copy = *block;
    block = std::move(copy);
  } else {
    // Dropping a reference is ordered after the readers that have dropped theirs. The pool's fence
    // does the same, but ThreadSanitizer cannot see a fence.
    std::shared_ptr<GridBlock>(block).reset();
  }
  return *block;
}

void BlockGrid::ReadAlong(Layer layer, Vec2 start, Vec2 step, std::span<uint8_t> values) const {
  constexpr int kOutside = -1;
  const float start_x = start.x;
  const float start_y = start.y;
  const float step_x = step.x;
  const float step_y = step.y;
  const float side = window_.cells_per_side();
  Vectorised([=, window = window_, blocks = blocks_.data()] {
    for (int first = 0; first < values.size(); first += kBatch) {
      std::array<int, kBatch> indices;
      for (int i = 0; i < kBatch; ++i) {
        const float x = std::min(std::max(start_x + (first + i) * step_x, -1.0F), side);
        const float y = std::min(std::max(start_y + (first + i) * step_y, -1.0F), side);
        const int index = window.AddressOf(static_cast<int>(x), static_cast<int>(y)).index();
        const bool inside = (std::min(x, y) >= 0) & (std::max(x, y) < side);
        indices[i] = inside ? index : kOutside;
      }
      const uint8_t blank = BlankValue(layer);
      for (int i = 0, count = std::min<int>(kBatch, values.size() - first); i < count; ++i) {
        const auto [slot, cell] = CellAddress::FromIndex(indices[i]);
        const GridBlock* block = indices[i] == kOutside ? nullptr : blocks[slot].get();
        values[first + i] = block != nullptr ? (*block)[layer][cell] : blank;
      }
    }
  });
}

void BlockGrid::TakeSnapshot(GridSnapshot* snapshot) const {
  snapshot->cell_size_m = window_.cell_size_m;
  snapshot->blocks.clear();
  for (int x = 0; x < window_.side; ++x) {
    for (int slot = x; slot < window_.slots(); slot += window_.side) {
      if (blocks_[slot]) snapshot->blocks.push_back(blocks_[slot]);
    }
  }
}

}  // namespace sightline

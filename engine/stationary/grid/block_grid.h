#ifndef SIGHTLINE_ENGINE_STATIONARY_GRID_BLOCK_GRID_H_
#define SIGHTLINE_ENGINE_STATIONARY_GRID_BLOCK_GRID_H_

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "engine/core/check.h"
#include "engine/core/grid/grid_window.h"
#include "engine/stationary/grid/block_pool.h"
#include "engine/stationary/grid_block.h"

namespace sightline {

// A grid that follows the vehicle by whole blocks and never rotates. A block exists once it has
// been written, and is copied on write while a snapshot holds it.
class BlockGrid {
 public:
  // The window reaches at least half of `size_m` from its centre in every direction.
  BlockGrid(double size_m, double cell_size_m);

  // A grid that shares the blocks of a snapshot, to read them. Its window is centred on `centre`,
  // or as near to that as holds them all. `size_m` is that of the grid which made the snapshot.
  static std::unique_ptr<const BlockGrid> View(const GridSnapshot& snapshot, double size_m,
                                               Vec2 centre);

  struct State {
    BlockKey corner;  // Of the window.
    std::vector<GridBlock> blocks;
  };

  // Whether each block lies in the window.
  bool Fits(const State& state) const;
  State Save() const;
  // `state` must fit.
  void Restore(const State& state);
  void Clear();
  // Forgets the blocks that leave the window.
  void CentreOn(Vec2 world);

  const GridWindow& window() const { return window_; }
  // Null if nothing is known there.
  const GridBlock* Find(int slot) const { return blocks_[slot].get(); }
  // A new block is blank, with revision 0.
  GridBlock& Write(int slot);

  // The value of a layer at grid coordinates, which may be outside the window.
  uint8_t At(Layer layer, float x, float y) const {
    if (!window_.Contains(x, y)) return BlankValue(layer);
    const auto [slot, cell] = window_.AddressOf(static_cast<int>(x), static_cast<int>(y));
    return blocks_[slot] ? (*blocks_[slot])[layer][cell] : BlankValue(layer);
  }

  // The same for points that begin at `start` and are `step` apart.
  void ReadAlong(Layer layer, Vec2 start, Vec2 step, std::span<uint8_t> values) const;

  void TakeSnapshot(GridSnapshot* snapshot) const;
  int pooled_blocks() const { return pool_.size(); }

 private:
  // -1 if the block is outside a window with that corner.
  int SlotOf(BlockKey key, BlockKey corner) const;

  GridWindow window_;
  BlockPool pool_;
  std::vector<std::shared_ptr<GridBlock>> blocks_;  // By slot.
  std::vector<std::shared_ptr<GridBlock>> shifted_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_GRID_BLOCK_GRID_H_

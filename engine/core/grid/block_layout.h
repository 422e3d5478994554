#ifndef SIGHTLINE_ENGINE_CORE_GRID_BLOCK_LAYOUT_H_
#define SIGHTLINE_ENGINE_CORE_GRID_BLOCK_LAYOUT_H_

#include <array>
#include <compare>
#include <cstdint>

namespace sightline {

// The world is divided into square cells, and those are stored in square blocks.
inline constexpr int kBlockShift = 5;
inline constexpr int kBlockSide = 1 << kBlockShift;
inline constexpr int kBlockCells = kBlockSide * kBlockSide;

// What one step of a height layer stands for.
inline constexpr double kHeightUnitM = 0.05;

// In the reflectance layer, the value that a laser's median return from the ground is given.
inline constexpr int kUsualBrightness = 64;

// Block (x, y) covers world cells x * kBlockSide to (x + 1) * kBlockSide - 1, and likewise in y.
// World cell i covers i * cell size to (i + 1) * cell size.
struct BlockKey {
  int32_t x = 0;
  int32_t y = 0;

  friend auto operator<=>(const BlockKey&, const BlockKey&) = default;
};

// Row by row: cell (x, y) of the block is at y * kBlockSide + x.
using LayerCells = std::array<uint8_t, kBlockCells>;

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_GRID_BLOCK_LAYOUT_H_

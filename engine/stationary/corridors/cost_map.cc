#include "engine/stationary/corridors/cost_map.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numeric>

namespace sightline {
namespace {

constexpr double kNodeSpacingM = 0.8;
constexpr int kBlurPasses = 2;

// In tenths. Unseen ground costs only a little more than flat ground, or the course would avoid
// every crest.
constexpr uint8_t kUnseenCost = 1;
constexpr uint8_t kCriticalCost = 10;
constexpr uint8_t kObstacleCost = 60;

uint8_t CostOf(CellClass cell) {
  using enum CellClass;
  uint8_t cost = Pick<uint8_t>(cell == kUnknown || cell == kHidden, kUnseenCost, 0);
  cost = Pick(cell == kCritical, kCriticalCost, cost);
  return Pick(cell == kObstacle, kObstacleCost, cost);
}

constexpr float kUnseen = static_cast<float>(kUnseenCost) / kCriticalCost;

}  // namespace

void CostMap::Update(const BlockGrid& grid) {
  const GridWindow& window = grid.window();
  shift_ = std::max<int>(std::lround(std::log2(kNodeSpacingM / window.cell_size_m)), 0);
  side_ = window.cells_per_side() >> shift_;
  costs_.assign(Square<size_t>(side_), kUnseen);
  blurred_.assign(costs_.size(), kUnseen);
  for (int slot = 0; slot < window.slots(); ++slot) {
    if (const GridBlock* block = grid.Find(slot)) {
      AddBlock((*block)[Layer::kFused],
               (slot / window.side * side_ + slot % window.side) * (kBlockSide >> shift_));
    }
  }
  for (int pass = 0; pass < kBlurPasses; ++pass) {
    Blur(1);
    Blur(side_);
  }
}

void CostMap::AddBlock(const LayerCells& fused, int first_node) {
  const int cells = 1 << shift_;
  const float scale = 1.0F / (kCriticalCost * Square(cells));
  for (int row = 0; row < kBlockSide; row += cells) {
    std::array<uint16_t, kBlockSide> sums = {};
    for (int y = row; y < row + cells; ++y) {
      for (int x = 0; x < kBlockSide; ++x) sums[x] += CostOf(CellClass{fused[y * kBlockSide + x]});
    }
    float* node = &costs_[first_node + (row >> shift_) * side_];
    for (int x = 0; x < kBlockSide; x += cells) {
      *node++ = scale * std::accumulate(sums.begin() + x, sums.begin() + x + cells, 0);
    }
  }
}

// A binomial kernel. Rows run into each other at the window's edge, where little is known anyway.
void CostMap::Blur(int stride) {
  const float* __restrict in = costs_.data();
  float* __restrict out = blurred_.data();
  for (int i = 2 * stride, end = static_cast<int>(costs_.size()) - 2 * stride; i < end; ++i) {
    out[i] = (6 * in[i] + 4 * (in[i - stride] + in[i + stride]) + in[i - 2 * stride] +
              in[i + 2 * stride]) /
             16;
  }
  costs_.swap(blurred_);
}

float CostMap::CostAt(float x, float y) const {
  const float nodes_per_cell = 1.0F / (1 << shift_);
  const float node_x = x * nodes_per_cell - 0.5F;
  const float node_y = y * nodes_per_cell - 0.5F;
  if (!(std::min(node_x, node_y) >= 0 && std::max(node_x, node_y) < side_ - 1)) return kUnseen;
  const int column = static_cast<int>(node_x);
  const int row = static_cast<int>(node_y);
  const auto along = [&](int at) {
    return costs_[at] + (node_x - column) * (costs_[at + 1] - costs_[at]);
  };
  const float lower = along(row * side_ + column);
  return lower + (node_y - row) * (along((row + 1) * side_ + column) - lower);
}

}  // namespace sightline

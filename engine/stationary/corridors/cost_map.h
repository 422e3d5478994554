#ifndef SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_COST_MAP_H_
#define SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_COST_MAP_H_

#include <vector>

#include "engine/stationary/grid/block_grid.h"

namespace sightline {

// A cost map for off-road driving: the fused grid's classes as costs, coarsened, and blurred over
// about the width of a lane. Flat ground costs 0, and critical surface 1.
class CostMap {
 public:
  void Update(const BlockGrid& grid);

  // At grid coordinates, which may be outside the window.
  float CostAt(float x, float y) const;

 private:
  void AddBlock(const LayerCells& fused, int first_node);
  // Between nodes that are `stride` apart.
  void Blur(int stride);

  int shift_ = 0;  // A node stands for a square of 2^shift_ cells a side.
  int side_ = 0;   // In nodes.
  std::vector<float> costs_;
  std::vector<float> blurred_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_COST_MAP_H_

#ifndef SIGHTLINE_ENGINE_STATIONARY_GRID_GRID_MAPPER_H_
#define SIGHTLINE_ENGINE_STATIONARY_GRID_GRID_MAPPER_H_

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "engine/core/frame/labelled_clusters.h"
#include "engine/core/frame/sensor_frame.h"
#include "engine/core/frame/tracked_box.h"
#include "engine/core/grid/observation.h"
#include "engine/core/vehicle.h"
#include "engine/stationary/grid/block_grid.h"
#include "engine/stationary/grid/fusion.h"
#include "engine/stationary/grid/layers.h"
#include "engine/stationary/grid_options.h"

namespace sightline {

// The layers that a grid keeps, as the two functions that maintain a block.
struct LayerSet {
  void (*update)(const ObservedBlock& observed, TimeNs time, GridBlock* block);
  bool (*fuse)(uint8_t max_ground_age, GridBlock* block);
};
inline constexpr LayerSet kRoadLayers = {UpdateRoadLayers, FuseRoadLayers};
inline constexpr LayerSet kTerrainLayers = {UpdateTerrainLayers, FuseTerrainLayers};

// Keeps the multi-layer grid of the stationary world (Rieken and Maurer 2020, IV-A). Each scan
// becomes one Observation, which is added to the layers of the blocks that it touched. Those layers
// are then fused into one class for each cell.
class GridMapper {
 public:
  struct State {
    uint64_t revision = 0;  // Counts the scans. It goes on through a Clear.
    BlockGrid::State grid;
  };

  GridMapper(const GridOptions& options, const VehicleShape& vehicle,
             LayerSet layers = kRoadLayers);

  State Save() const { return {revision_, grid_.Save()}; }
  // The state's grid must fit.
  void Restore(const State& state);
  void Clear() { grid_.Clear(); }

  // A scan goes through these two in turn, with an `observation` that is empty before and after.
  // The first has the sensor cast its rays. It needs no motion classes, and so can run while they
  // are found.
  void Observe(const SensorFrame& frame, Observation* observation);
  // In place of Observe: nothing is found to be free.
  void ObserveNothing(const SensorFrame& frame, Observation* observation);
  // Adds the stationary volumes, and updates the grid. `boxes` are those that the labels refer to.
  void Update(const SensorFrame& frame, const LabelledClusters& labelled,
              std::span<const TrackedBox> boxes, Observation* observation);

  const BlockGrid& grid() const { return grid_; }

 private:
  void UpdateBlocks(TimeNs time, Observation* observation);

  GridOptions options_;
  LayerSet layers_;
  float passage_height_m_;
  BlockGrid grid_;
  uint64_t revision_ = 0;
  std::vector<std::pair<int, GridBlock*>> due_blocks_;  // With their slots.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_GRID_GRID_MAPPER_H_

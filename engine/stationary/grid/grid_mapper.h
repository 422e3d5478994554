#ifndef SIGHTLINE_ENGINE_STATIONARY_GRID_GRID_MAPPER_H_
#define SIGHTLINE_ENGINE_STATIONARY_GRID_GRID_MAPPER_H_

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "engine/core/frame/ground_map.h"
#include "engine/core/frame/labelled_clusters.h"
#include "engine/core/frame/sensor_frame.h"
#include "engine/core/frame/tracked_box.h"
#include "engine/core/grid/observation.h"
#include "engine/core/vehicle.h"
#include "engine/stationary/camera/ground_projector.h"
#include "engine/stationary/grid/block_grid.h"
#include "engine/stationary/grid/cell_witnesses.h"
#include "engine/stationary/grid/fusion.h"
#include "engine/stationary/grid/layers.h"
#include "engine/stationary/grid/roadway_finder.h"
#include "engine/stationary/grid_options.h"

namespace sightline {

// The layers that a grid keeps, with the two functions that maintain a block.
struct LayerSet {
  void (*update)(const ObservedBlock& observed, TimeNs time, GridBlock* block);
  bool (*fuse)(uint8_t max_ground_age, GridBlock* block);
  bool has_roadway;
};
inline constexpr LayerSet kRoadLayers = {UpdateRoadLayers, FuseRoadLayers, true};
inline constexpr LayerSet kTerrainLayers = {UpdateTerrainLayers, FuseTerrainLayers, false};

// Keeps the multi-layer grid of the stationary world (Rieken and Maurer 2020, IV-A). Each scan
// becomes one Observation, which is added to the layers of the blocks that it touched. Those layers
// are then fused into one class for each cell.
class GridMapper {
 public:
  struct State {
    uint64_t revision = 0;  // Counts the updates. It goes on through a Clear.
    std::array<uint64_t, kMaxSensors> scans = {};  // By sensor. They go on too.
    BlockGrid::State grid;
    CellWitnesses::State witnesses;  // Empty with one sensor.
  };

  GridMapper(const GridOptions& options, const VehicleShape& vehicle,
             LayerSet layers = kRoadLayers);

  // For a vehicle with several sensors, whose scans then take turns. `ground` must outlast the
  // mapper.
  void ShareAmongSensors(const GroundMap* ground);
  // Whether the blind zone around a sensor may count as open. It may not while a sensor is missing
  // that might watch it.
  void set_trusts_blind_zone(bool trusts) { trusts_blind_zone_ = trusts; }
  // Makes the cells unknown that this sensor was the last to see.
  void ForgetSensor(int sensor);
  void AddImageCells(std::span<const CellBrightness> cells);

  bool Fits(const State& state) const;

  State Save() const;
  // The state must fit.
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
  void UpdateBlocks(const SensorFrame& frame, Observation* observation);
  // Fuses a block that has changed in this revision.
  void Fuse(GridBlock* block) const;

  GridOptions options_;
  LayerSet layers_;
  float passage_height_m_;
  BlockGrid grid_;
  RoadwayFinder roadway_;
  uint64_t revision_ = 0;
  std::array<uint64_t, kMaxSensors> scans_ = {};
  const GroundMap* ground_ = nullptr;
  std::optional<CellWitnesses> witnesses_;
  bool trusts_blind_zone_ = true;
  std::vector<std::pair<int, GridBlock*>> due_blocks_;  // With their slots.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_GRID_GRID_MAPPER_H_

#ifndef SIGHTLINE_ENGINE_STATIONARY_GRID_CELL_WITNESSES_H_
#define SIGHTLINE_ENGINE_STATIONARY_GRID_CELL_WITNESSES_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "engine/core/frame/ground_map.h"
#include "engine/core/frame/sensor_frame.h"
#include "engine/core/grid/observation.h"
#include "engine/stationary/grid/block_grid.h"

namespace sightline {

// For a vehicle with several sensors: remembers each cell's witness, the sensor that last hit the
// obstacle in it or saw it free. That keeps a sensor from freeing what only another can see:
//
//   - The blind zone around a sensor is not taken to be open where another sensor watches it.
//   - Beams that pass under another sensor's obstacle do not clear it, unless some pass through it.
//   - A faint hit gets the time to be confirmed by the sensor that made it.
//
// It also tells which cells are no longer known when a sensor fails.
class CellWitnesses {
 public:
  using State = std::vector<LayerCells>;  // A torus of blocks, as large as the window.

  CellWitnesses(const GridWindow& window, float max_open_beam_height_m);

  bool Fits(const State& state) const { return state.size() == blocks_.size(); }
  const State& state() const { return blocks_; }
  void Restore(State state) { blocks_ = std::move(state); }

  // Call it once for a frame's whole observation, before Review. What lies just behind the frame's
  // near obstacles becomes its sensor's to judge.
  void Prepare(const SensorFrame& frame, const BlockGrid& grid, const Observation& observation);

  // Takes from `observed` what the frame's sensor cannot know, and notes what it has seen. Unless
  // `trusts_blind_zone`, only beams show that a cell is free. Threads may share out the blocks.
  void Review(const SensorFrame& frame, const GroundMap& ground, bool trusts_blind_zone,
              double cell_size_m, ObservedBlock* observed, GridBlock* block);

  bool HasWitnessed(int sensor, BlockKey key) const;
  // Makes the cells unknown whose witness is `sensor`. Overhangs stay, since the sensor that frees
  // the cell again may be too low to see them.
  void Erase(int sensor, GridBlock* block) const;

 private:
  int IndexOf(BlockKey key) const;

  int side_;
  uint8_t max_open_beam_height_;
  State blocks_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_GRID_CELL_WITNESSES_H_

#ifndef SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_OUTLINE_SWEEP_H_
#define SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_OUTLINE_SWEEP_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/core/vehicle.h"
#include "engine/stationary/corridor.h"
#include "engine/stationary/corridors/path_walker.h"
#include "engine/stationary/grid/block_grid.h"

namespace sightline {

// Moves the vehicle's outline along a path, and finds where it is blocked, how far it is free and
// clear, and what ends each of these.
//
// Any obstacle cell under the outline blocks. The known road ends where over a quarter of the front
// edge is on unknown cells or has crossed a curb, so that a lone cell that every beam has missed
// does not end it.
class OutlineSweep {
 public:
  OutlineSweep(const VehicleShape& vehicle, double cell_size_m);

  void Measure(const BlockGrid& grid, const Traffic& traffic, const PathWalker& path,
               double length_m, Corridor* corridor);

 private:
  // The samples of the front edge, counted by what they lie on.
  struct FrontEdge {
    int obstacles = 0;
    int past_curb = 0;
    int drops = 0;
    int unknown = 0;
    int driven_over = 0;  // Of the unknown ones.
    int hidden = 0;
    int critical = 0;
  };

  FrontEdge ReadFrontEdge(const BlockGrid& grid, const Traffic& traffic, const PathPose& pose);
  bool SidesTouchObstacle(const BlockGrid& grid, const PathPose& pose) const;
  // Why the known road ends at this edge, if it does, with `unknown` of its samples not known to be
  // free.
  std::optional<LengthLimit> LimitAt(const FrontEdge& edge, int unknown) const;

  VehicleShape vehicle_;
  double step_m_;
  // By sample of the front edge. A curb that is met at a flat angle is under few samples at a time,
  // so each one remembers it.
  std::vector<uint8_t> past_curb_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_OUTLINE_SWEEP_H_

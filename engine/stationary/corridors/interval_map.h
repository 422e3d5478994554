#ifndef SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_INTERVAL_MAP_H_
#define SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_INTERVAL_MAP_H_

#include <span>
#include <vector>

#include "engine/core/disjoint_sets.h"
#include "engine/core/frame/work_budget.h"
#include "engine/core/vehicle.h"
#include "engine/stationary/corridor.h"
#include "engine/stationary/corridor_options.h"
#include "engine/stationary/corridors/cross_section.h"
#include "engine/stationary/corridors/outline_sweep.h"
#include "engine/stationary/corridors/path_walker.h"
#include "engine/stationary/grid/block_grid.h"

namespace sightline {

// Extracts the corridor along a path from the fused grid (Rieken and Maurer 2020, IV-B).
//
// The grid is read across the path at equal steps, and each cross section becomes a road element
// with its intervals and bounds. Obstacle intervals that touch are joined into obstacles, and short
// gaps in curbs are bridged. Finally the vehicle's outline is moved along the path, to find how far
// it is free and where it is blocked.
class IntervalMap {
 public:
  IntervalMap(const CorridorOptions& options, const VehicleShape& vehicle, double cell_size_m);

  // Fills everything but the path's id and the course's confidence. `points` must hold two distinct
  // points. Returns false if it ended early, because it had used up `budget`.
  bool Extract(const BlockGrid& grid, const Traffic& traffic, std::span<const Vec2> points,
               const PathPose& vehicle, const WorkBudget& budget, Corridor* corridor);

 private:
  // Notes the element's obstacle intervals as pieces.
  void AddPieces(const RoadElement& element);
  void JoinPieces(Corridor* corridor);
  void BridgeCurbs(Bound RoadElement::*side, Corridor* corridor) const;

  CorridorOptions options_;
  VehicleShape vehicle_;
  PathWalker path_;
  CrossSection section_;
  OutlineSweep sweep_;
  std::vector<StationaryObstacle> pieces_;
  std::vector<int> obstacle_of_piece_;
  DisjointSets sets_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_INTERVAL_MAP_H_

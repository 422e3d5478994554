#ifndef SIGHTLINE_ENGINE_STATIONARY_GRID_ROADWAY_FINDER_H_
#define SIGHTLINE_ENGINE_STATIONARY_GRID_ROADWAY_FINDER_H_

#include <vector>

#include "engine/core/grid/observation.h"
#include "engine/stationary/grid/block_grid.h"
#include "engine/stationary/grid/step_map.h"

namespace sightline {

// Finds the roadway, and the curbs at its edge, from the steps and the rough ground that the grid
// has gathered.
//
// The vehicle stands on the roadway. Rays go out from it over the grid, and what they cross is
// roadway too, until they meet an obstacle, a stretch of rough ground, or a curb. Unlike a flood
// fill, rays that leak through a gateway do not spread along the pavement, and they leak to another
// place as the vehicle drives on.
//
// A step is a curb if a ray meets it, so that it has road on one side, and if it lies on a line
// with further steps. That line is painted through the gaps between them. Steps in the grass behind
// a curb, and lone ones on the road, are no curbs.
class RoadwayFinder {
 public:
  // Adds kRoadway, kCurb and kClutter to an observation that the grid has yet to take in.
  void Find(const BlockGrid& grid, Vec2 vehicle, Observation* observation);

 private:
  // A wedge around a ray. It splits in two where it gets wider than a cell. Lengths are in cells.
  struct Ray {
    float angle_rad;
    float width_rad;
    float range;
    float rough_m;  // The rough ground that it has crossed, less the smooth ground since.
  };

  void Follow(Ray ray);
  // Whether this cell is part of a curb. If so, paints the curb around it.
  bool TraceCurb(int x, int y);

  // The first few tufts of a lawn may lie on a line. This takes back the curb once more are seen.
  void FlagAsClutter(int x, int y);
  void Flag(int x, int y, ObservedBlock::Finding finding);

  // Of the present call.
  const BlockGrid* grid_ = nullptr;
  Observation* observation_ = nullptr;
  Vec2 origin_;  // In grid coordinates.
  int traces_left_ = 0;
  std::vector<Ray> rays_;
  StepMap step_map_;
  std::vector<StepMap::Offset> steps_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_GRID_ROADWAY_FINDER_H_

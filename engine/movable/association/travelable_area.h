#ifndef SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_TRAVELABLE_AREA_H_
#define SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_TRAVELABLE_AREA_H_

#include <array>
#include <optional>
#include <vector>

#include "engine/core/geometry.h"
#include "engine/movable/association/roadside_map.h"

namespace sightline {

// Finds the vehicle's own carriageway between the two roadsides (Xie et al. 2019). Positions are in
// the local frame.
//
// A longitudinal search runs ahead and behind, row by row, until it meets the roadside. In each row
// a lateral search finds the bound on either side. Where the roadside has a gap, the bound is held.
// Unlike in the paper, the search and the held bounds follow the road's bend.
class TravelableArea {
 public:
  // `map` must outlive the area.
  TravelableArea(const RoadsideMap& map, double max_side_step_m);

  // Reads the map as it is now.
  void Search();

  // Widens the area to include a point of a tracked vehicle, unless the roadside lies between.
  void WidenTo(Vec2 point);
  bool Contains(Vec2 point) const;
  // A simple polygon, counter-clockwise.
  void GetOutline(std::vector<Vec2>* outline) const;

 private:
  enum Side { kRight, kLeft };
  // By side, how far a bound lies to that side of the raster's middle.
  using Bounds = std::array<double, 2>;

  // How far to `side` the first cell with at least `mark` begins, of those between two distances.
  std::optional<double> Find(int row, Side side, double from_m, double until_m,
                             RoadsideMap::Mark mark) const;
  int RowAt(Vec2 point) const;
  double BoundAtVehicle(Side side);
  // Fills the rows from `row` on in steps of 1 or -1, and returns the last one.
  int Follow(int row, int step, Bounds bounds);

  Bounds& RowBounds(int row) { return rows_[row + map_.raster().half_rows()]; }
  const Bounds& RowBounds(int row) const { return rows_[row + map_.raster().half_rows()]; }
  double side_reach_m() const;

  const RoadsideMap& map_;
  double max_side_step_m_;
  std::vector<Bounds> rows_;
  int first_row_ = 0;
  int last_row_ = -1;
  std::vector<double> found_m_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_TRAVELABLE_AREA_H_

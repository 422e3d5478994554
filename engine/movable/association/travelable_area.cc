#include "engine/movable/association/travelable_area.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sightline {
namespace {

using Mark = RoadsideMap::Mark;

// The longitudinal search keeps this far from the bounds, and ends where it cannot.
constexpr double kClearanceM = 0.8;
// A roadside within this distance of where it was expected runs on smoothly.
constexpr double kSmoothM = 0.7;
// While it is hidden, it may stray from there by this much a metre.
constexpr double kMaxBend = 0.05;

// How far the road moves to the left with each metre, averaged over the last stretch of roadside.
class RoadSlope {
 public:
  void Add(double along_m, double left_m) {
    constexpr double kMemoryM = 30;  // Of both sides together.
    const double kept = kMemoryM / (kMemoryM + along_m);
    along_m_ = kept * (along_m_ + along_m);
    left_m_ = kept * (left_m_ + left_m);
  }
  double slope() const { return left_m_ / along_m_; }

 private:
  // The prior: the vehicle points along the road, which weighs as much as this length of roadside.
  double along_m_ = 20;
  double left_m_ = 0;
};

}  // namespace

TravelableArea::TravelableArea(const RoadsideMap& map, double max_side_step_m)
    : map_(map), max_side_step_m_(max_side_step_m), rows_(2 * map.raster().half_rows()) {}

double TravelableArea::side_reach_m() const {
  return map_.raster().half_columns() * map_.raster().cell_size_m().y;
}

void TravelableArea::Search() {
  const Bounds start = {BoundAtVehicle(kRight), BoundAtVehicle(kLeft)};
  last_row_ = Follow(0, 1, start);
  first_row_ = Follow(-1, -1, start);
}

std::optional<double> TravelableArea::Find(int row, Side side, double from_m, double until_m,
                                           Mark mark) const {
  const double cell_m = map_.raster().cell_size_m().y;
  const int half = map_.raster().half_columns();
  const int last = std::min(FloorToInt(until_m / cell_m), half - 1);
  for (int out = std::max(FloorToInt(from_m / cell_m), -half); out <= last; ++out) {
    if (map_.At(row, side == kLeft ? out : -1 - out) >= mark) return out * cell_m;
  }
  return std::nullopt;
}

// Each row is searched from the bounds of the row before, so the first must be right even if a
// truck hides the barrier beside the vehicle. It takes the nearest roadside that runs alongside for
// some metres, within 30 m ahead or behind. Without any, it takes the median over the rows.
double TravelableArea::BoundAtVehicle(Side side) {
  constexpr double kNearbyM = 30;
  constexpr double kSupportM = 6;
  const Raster& raster = map_.raster();
  const int rows = std::min<int>(kNearbyM / raster.cell_size_m().x, raster.half_rows());
  found_m_.clear();
  for (const int step : {1, -1}) {
    for (int row = std::min(step, 0); -rows <= row && row < rows; row += step) {
      const double found_m =
          Find(row, side, -kClearanceM, side_reach_m(), Mark::kRoadside).value_or(side_reach_m());
      if (found_m < kClearanceM) break;  // It crosses the vehicle's line, so it is no side.
      found_m_.push_back(found_m);
    }
  }
  std::sort(found_m_.begin(), found_m_.end());
  const int support = kSupportM / raster.cell_size_m().x;
  const int count = static_cast<int>(found_m_.size());
  if (count <= 2 * support) return count == 0 ? kClearanceM : found_m_[count / 2];
  int nearest = 0;
  while (nearest < count / 2 && found_m_[nearest + support] - found_m_[nearest] > 2 * kSmoothM)
    ++nearest;
  return found_m_[nearest + support / 2];
}

int TravelableArea::Follow(int row, int step, Bounds bounds) {
  const Vec2 cell_m = map_.raster().cell_size_m();
  const int end = step > 0 ? map_.raster().half_rows() : -map_.raster().half_rows() - 1;
  RoadSlope road;
  double middle_m = 0;         // To the left; where the longitudinal search is.
  Bounds last_found = bounds;  // On the roadside itself,
  Bounds since_found_m = {};   // and how far back that was.
  for (; row != end; row += step) {
    const double shift_m = road.slope() * cell_m.x;
    middle_m += shift_m;
    for (const Side side : {kRight, kLeft}) {
      const double leftwards = side == kLeft ? 1 : -1;
      const double expected_m = std::min(bounds[side] + leftwards * shift_m, side_reach_m());
      // If no bound has been found on this side yet, one at any distance is accepted.
      const double max_step_m =
          last_found[side] < side_reach_m() ? max_side_step_m_ : 2 * side_reach_m();
      const double from_m = std::max(leftwards * middle_m, expected_m - max_step_m);
      const std::optional<double> roadside =
          Find(row, side, from_m, expected_m + max_side_step_m_, Mark::kRoadside);
      since_found_m[side] += cell_m.x;
      if (!roadside) {
        // Posts and scraps of a barrier continue it, but what stands in a lane does not.
        bounds[side] =
            Find(row, side, expected_m - cell_m.y, expected_m + kSmoothM, Mark::kObstacle)
                .value_or(expected_m);
        continue;
      }
      if (std::abs(*roadside - expected_m) < kSmoothM + kMaxBend * since_found_m[side]) {
        road.Add(since_found_m[side], leftwards * (*roadside - last_found[side]));
      }
      bounds[side] = last_found[side] = *roadside;
      since_found_m[side] = 0;
    }
    if (bounds[kLeft] + bounds[kRight] < 2 * kClearanceM) break;
    middle_m =
        std::max(std::min(middle_m, bounds[kLeft] - kClearanceM), kClearanceM - bounds[kRight]);
    if (Find(row, kLeft, middle_m, middle_m, Mark::kRoadside)) break;
    RowBounds(row) = bounds;
  }
  return row - step;
}

int TravelableArea::RowAt(Vec2 point) const {
  return FloorToInt(map_.raster().Ahead(point.x, point.y) / map_.raster().cell_size_m().x);
}

void TravelableArea::WidenTo(Vec2 point) {
  const int row = RowAt(point);
  if (row < first_row_ || row > last_row_) return;
  const double left_m = map_.raster().Left(point.x, point.y);
  for (const auto& [side, out_m] : {std::pair(kLeft, left_m), std::pair(kRight, -left_m)}) {
    double& bound_m = RowBounds(row)[side];
    const double cell_m = map_.raster().cell_size_m().y;
    if (out_m >= bound_m && !Find(row, side, bound_m - cell_m, out_m, Mark::kRoadside)) {
      bound_m = out_m + cell_m;
    }
  }
}

bool TravelableArea::Contains(Vec2 point) const {
  const Raster& raster = map_.raster();
  const int row = RowAt(point);
  if (row < first_row_ || row > last_row_) return false;
  const double left_m = raster.Left(point.x, point.y);
  return left_m < RowBounds(row)[kLeft] && -left_m < RowBounds(row)[kRight];
}

// Each side has a vertex every few rows, and both have them in the same rows, so they cannot cross.
void TravelableArea::GetOutline(std::vector<Vec2>* outline) const {
  constexpr int kRowsPerVertex = 5;
  outline->clear();
  if (last_row_ <= first_row_) return;
  const Raster& raster = map_.raster();
  const int edges = (last_row_ - first_row_ + kRowsPerVertex - 1) / kRowsPerVertex;
  outline->resize(2 * (edges + 1));
  for (int vertex = 0; vertex <= edges; ++vertex) {
    const int row = std::min(first_row_ + vertex * kRowsPerVertex, last_row_);
    const double ahead_m = (row + 0.5) * raster.cell_size_m().x;
    (*outline)[vertex] = raster.ToLocal(ahead_m, -RowBounds(row)[kRight]);
    outline->rbegin()[vertex] = raster.ToLocal(ahead_m, RowBounds(row)[kLeft]);
  }
}

}  // namespace sightline

#include "engine/stationary/corridors/interval_map.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iterator>

namespace sightline {
namespace {

// How far an obstacle stays from the path.
float Clearance(const StationaryObstacle& obstacle) {
  return std::max({obstacle.right_offset_m, -obstacle.left_offset_m, 0.0F});
}

void Absorb(const StationaryObstacle& piece, StationaryObstacle* obstacle) {
  if (Clearance(piece) < Clearance(*obstacle)) obstacle->nearest_point = piece.nearest_point;
  obstacle->last_station_m = std::max(obstacle->last_station_m, piece.last_station_m);
  obstacle->right_offset_m = std::min(obstacle->right_offset_m, piece.right_offset_m);
  obstacle->left_offset_m = std::max(obstacle->left_offset_m, piece.left_offset_m);
  obstacle->height_m = std::max(obstacle->height_m, piece.height_m);
  obstacle->on_path |= piece.on_path;
}

}  // namespace

IntervalMap::IntervalMap(const CorridorOptions& options, const VehicleShape& vehicle,
                         double cell_size_m)
    : options_(options),
      vehicle_(vehicle),
      section_(options, vehicle, cell_size_m),
      sweep_(vehicle, cell_size_m) {}

bool IntervalMap::Extract(const BlockGrid& grid, const Traffic& traffic,
                          std::span<const Vec2> points, const PathPose& vehicle,
                          const WorkBudget& budget, Corridor* corridor) {
  path_.Start(points, vehicle);
  double length_m = std::min(options_.length_m, path_.remaining_m());
  corridor->element_length_m = options_.element_length_m;
  const int wanted = static_cast<int>(length_m / options_.element_length_m + 1e-6) + 1;
  corridor->elements.resize(std::clamp(budget.corridor_samples / section_.samples(), 1, wanted));
  pieces_.clear();
  int64_t parts = 0;
  for (int index = 0; index < corridor->elements.size(); ++index) {
    RoadElement& element = corridor->elements[index];
    section_.Read(grid, traffic, path_, index * options_.element_length_m, &element);
    AddPieces(element);
    parts += 1 + std::ssize(element.intervals);
    if (parts > budget.corridor_parts()) corridor->elements.resize(index + 1);
  }
  const bool whole = corridor->elements.size() == wanted;
  if (!whole) length_m = corridor->elements.back().station_m;
  JoinPieces(corridor);
  BridgeCurbs(&RoadElement::left, corridor);
  BridgeCurbs(&RoadElement::right, corridor);
  sweep_.Measure(grid, traffic, path_, length_m, corridor);
  return whole;
}

void IntervalMap::AddPieces(const RoadElement& element) {
  const float half_length_m = options_.element_length_m / 2;
  for (const Interval& interval : element.intervals) {
    if (interval.label != CellClass::kObstacle) continue;
    const float nearest_m = std::clamp(0.0F, interval.right_offset_m, interval.left_offset_m);
    pieces_.push_back(
        {.first_station_m = element.station_m - half_length_m,
         .last_station_m = element.station_m + half_length_m,
         .right_offset_m = interval.right_offset_m,
         .left_offset_m = interval.left_offset_m,
         .height_m = section_.HeightOf(interval),
         .nearest_point = element.anchor + nearest_m * LeftOf(Direction(element.heading_rad)),
         .on_path = std::abs(nearest_m) < vehicle_.width_m / 2});
  }
}

void IntervalMap::JoinPieces(Corridor* corridor) {
  constexpr float kTouchM = 0.15F;
  sets_.Reset(static_cast<int>(pieces_.size()));
  for (int i = 0; i < pieces_.size(); ++i) {
    const StationaryObstacle& piece = pieces_[i];
    for (int j = i - 1; j >= 0 && pieces_[j].last_station_m > piece.first_station_m - kTouchM;
         --j) {
      if (pieces_[j].left_offset_m > piece.right_offset_m - kTouchM &&
          pieces_[j].right_offset_m < piece.left_offset_m + kTouchM) {
        sets_.Join(i, j);
      }
    }
  }
  corridor->obstacles.clear();
  obstacle_of_piece_.resize(pieces_.size());
  for (int i = 0; i < pieces_.size(); ++i) {
    const int root = sets_.Root(i);
    if (root == i) {
      obstacle_of_piece_[i] = static_cast<int>(corridor->obstacles.size());
      corridor->obstacles.push_back(pieces_[i]);
    } else {
      Absorb(pieces_[i], &corridor->obstacles[obstacle_of_piece_[root]]);
    }
  }
}

// If a bound lies farther out than two curbs just before and after it, it has passed through a gap
// in the curb onto the pavement. It is pulled back to their line.
void IntervalMap::BridgeCurbs(Bound RoadElement::*side, Corridor* corridor) const {
  constexpr float kInLineM = 0.5F;
  std::vector<RoadElement>& elements = corridor->elements;
  const int max_gap = static_cast<int>(options_.max_curb_gap_m / options_.element_length_m);
  for (int first = 0; first < elements.size(); ++first) {
    const Bound from = elements[first].*side;
    if (from.cause != BoundCause::kCurb && from.cause != BoundCause::kVerge) continue;
    for (int last = first + 1; last < elements.size() && last - first - 1 <= max_gap; ++last) {
      const Bound to = elements[last].*side;
      if ((to.cause != BoundCause::kCurb && to.cause != BoundCause::kVerge) ||
          std::abs(to.offset_m - from.offset_m) > kInLineM)
        continue;
      for (int between = first + 1; between < last; ++between) {
        const float offset_m =
            from.offset_m + (to.offset_m - from.offset_m) * (between - first) / (last - first);
        Bound& bound = elements[between].*side;
        if (std::abs(bound.offset_m) > std::abs(offset_m)) bound = {offset_m, from.cause};
      }
      break;
    }
  }
}

}  // namespace sightline

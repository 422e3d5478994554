#include "engine/stationary/corridors/outline_sweep.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/stationary/corridors/cross_section.h"
#include "engine/stationary/grid/fusion.h"

namespace sightline {
namespace {

// Whether an object stands on the place, just beyond it, or between it and the viewpoint.
bool IsHiddenByTraffic(const Traffic& traffic, Vec2 viewpoint, Vec2 place, double width_m) {
  constexpr double kBeyondM = 1;
  const Vec2 sight = place - viewpoint;
  const double heading_rad = AngleOf(sight);
  const Box view = {viewpoint + 0.5 * sight + kBeyondM / 2 * Direction(heading_rad), heading_rad,
                    Norm(sight) + kBeyondM, width_m};
  return std::ranges::any_of(traffic.objects, [&](const Box& box) { return Overlap(box, view); });
}

}  // namespace

OutlineSweep::OutlineSweep(const VehicleShape& vehicle, double cell_size_m)
    : vehicle_(vehicle),
      step_m_(kSampleSpacing * cell_size_m),
      past_curb_(2 + static_cast<int>(vehicle.width_m / step_m_)) {}

void OutlineSweep::Measure(const BlockGrid& grid, const Traffic& traffic, const PathWalker& path,
                           double length_m, Corridor* corridor) {
  // The vehicle's sides enter new cells only in bends, and slowly, so they are checked less often
  // than its front.
  constexpr int kStepsPerSideCheck = 4;
  std::ranges::fill(past_curb_, 0);
  corridor->blocked_at_m.reset();
  corridor->critical_at_m.reset();
  corridor->free_until_m = corridor->clear_until_m = 0;
  std::optional<LengthLimit> free_limit;
  std::optional<LengthLimit> clear_limit;
  for (int step = 0; step * step_m_ <= length_m; ++step) {
    const double station_m = step * step_m_;
    const PathPose pose = path.At(station_m);
    const FrontEdge edge = ReadFrontEdge(grid, traffic, pose);
    const bool check_sides = step > 0 && step % kStepsPerSideCheck == 0;
    if (edge.obstacles > 0 || (check_sides && SidesTouchObstacle(grid, pose))) {
      corridor->blocked_at_m = std::max(step - 1, 0) * step_m_;
      break;
    }
    // Critical surface counts only if it covers half of the front edge. Ruts cover less than that,
    // and a bump across the road more.
    if (!corridor->critical_at_m && 2 * edge.critical > past_curb_.size())
      corridor->critical_at_m = station_m;
    if (!free_limit) free_limit = LimitAt(edge, edge.unknown);
    if (!clear_limit) clear_limit = LimitAt(edge, edge.unknown - edge.driven_over);
    if (!free_limit) corridor->free_until_m = station_m;
    if (!clear_limit) corridor->clear_until_m = station_m;
  }

  const auto name_cause = [&](std::optional<LengthLimit> limit, float until_m) {
    // Ray casting stops short of each hit, so a thin band of unknown cells lies before an obstacle.
    constexpr float kBandM = 0.8F;
    const bool at_obstacle = corridor->blocked_at_m && *corridor->blocked_at_m - until_m < kBandM;
    if (!limit) return at_obstacle ? LengthLimit::kObstacle : LengthLimit::kEndOfPath;
    if (*limit != LengthLimit::kUnknownSpace) return *limit;
    if (at_obstacle) return LengthLimit::kObstacle;
    const PathPose end = path.At(until_m);
    return IsHiddenByTraffic(traffic, path.At(0).position,
                             end.position + vehicle_.front_m * end.direction, vehicle_.width_m / 2)
               ? LengthLimit::kTraffic
               : LengthLimit::kUnknownSpace;
  };
  corridor->free_limit = name_cause(free_limit, corridor->free_until_m);
  corridor->clear_limit = name_cause(clear_limit, corridor->clear_until_m);
}

OutlineSweep::FrontEdge OutlineSweep::ReadFrontEdge(const BlockGrid& grid, const Traffic& traffic,
                                                    const PathPose& pose) {
  const Vec2 across = vehicle_.width_m * LeftOf(pose.direction);
  const Vec2 right = pose.position + vehicle_.front_m * pose.direction - 0.5 * across;
  FrontEdge edge;
  for (int sample = 0; sample < past_curb_.size(); ++sample) {
    const Vec2 world = right + sample / (past_curb_.size() - 1.0) * across;
    const Vec2 point = grid.window().ToGrid(world);
    const auto cell_class = static_cast<CellClass>(grid.At(Layer::kFused, point.x, point.y));
    if (cell_class == CellClass::kCurb) past_curb_[sample] = 1;
    edge.obstacles += cell_class == CellClass::kObstacle ? 1 : 0;
    edge.critical += cell_class == CellClass::kCritical ? 1 : 0;
    edge.hidden += cell_class == CellClass::kHidden ? 1 : 0;
    edge.past_curb += past_curb_[sample];
    if (cell_class != CellClass::kUnknown || past_curb_[sample] != 0) continue;
    if (ToTristate(grid.At(Layer::kDrop, point.x, point.y)) == Tristate::kPresent) {
      ++edge.drops;
      continue;
    }
    ++edge.unknown;
    const auto covers = [world](const Box& box) { return IsInside(world, box); };
    edge.driven_over += std::ranges::any_of(traffic.driven_over, covers) ? 1 : 0;
  }
  return edge;
}

bool OutlineSweep::SidesTouchObstacle(const BlockGrid& grid, const PathPose& pose) const {
  const double length_m = vehicle_.front_m + vehicle_.rear_m;
  const int steps = 1 + static_cast<int>(length_m / step_m_);
  for (const double side : {0.5, -0.5}) {
    const Vec2 rear = pose.position - vehicle_.rear_m * pose.direction +
                      side * vehicle_.width_m * LeftOf(pose.direction);
    for (int step = 0; step <= steps; ++step) {
      const Vec2 point = grid.window().ToGrid(rear + step * length_m / steps * pose.direction);
      if (CellClass{grid.At(Layer::kFused, point.x, point.y)} == CellClass::kObstacle) return true;
    }
  }
  return false;
}

std::optional<LengthLimit> OutlineSweep::LimitAt(const FrontEdge& edge, int unknown) const {
  if (edge.hidden > 0) return LengthLimit::kUnknownSpace;
  if (4 * (unknown + edge.past_curb + edge.drops) <= past_curb_.size()) return std::nullopt;
  if (edge.past_curb >= std::max(unknown, edge.drops)) return LengthLimit::kCurb;
  return edge.drops >= unknown ? LengthLimit::kDrop : LengthLimit::kUnknownSpace;
}

}  // namespace sightline

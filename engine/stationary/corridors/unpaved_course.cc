#include "engine/stationary/corridors/unpaved_course.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <tuple>

namespace sightline {
namespace {

constexpr double kArcM = 2;
constexpr double kCurvatureStep = 0.02;
constexpr int kMaxBend = 6;  // A radius of 8 m.
constexpr int kMaxBendChange = 2;
constexpr int kBeamWidth = 40;

// Costs of one arc, in those of the CostMap.
constexpr float kBendCost = 0.004F;
constexpr float kBendChangeCost = 0.03F;
constexpr float kRutReward = 1.5F;
// Each arc's cost is weighted by this factor times that of the arc before, since less is known
// farther ahead.
constexpr float kDiscount = 0.92F;

Vec2 Turned(Vec2 direction, Vec2 turn) { return turn.x * direction + turn.y * LeftOf(direction); }

}  // namespace

UnpavedCourse::UnpavedCourse(const VehicleShape& vehicle) {
  constexpr double kGaugeShare = 0.85;  // Of the width, as on most vehicles.
  half_gauge_m_ = kGaugeShare * vehicle.width_m / 2;
  for (int bend = -kMaxBend; bend <= kMaxBend; ++bend) {
    half_turns_.push_back(Direction(bend * kCurvatureStep * kArcM / 2));
  }
}

void UnpavedCourse::Estimate(const CourseClues& clues, double length_m, Course* course) {
  const BlockGrid& grid = clues.grid;
  const PathPose& vehicle = clues.vehicle;
  const GridWindow& window = grid.window();
  costs_.Update(grid);
  // The vehicle may be in any bend already.
  nodes_.clear();
  for (int bend = -kMaxBend; bend <= kMaxBend; ++bend) {
    nodes_.push_back({.pose = {window.ToGrid(vehicle.position), vehicle.direction}, .bend = bend});
  }
  const int arcs = static_cast<int>(length_m / kArcM) + 1;
  int cheapest = 0;
  float weight = 1;
  for (int arc = 0; arc < arcs; ++arc, weight *= kDiscount) {
    candidates_.clear();
    for (int parent = cheapest; parent < nodes_.size(); ++parent) Branch(grid, parent, weight);
    cheapest = static_cast<int>(nodes_.size());
    KeepBest(window.cell_size_m);
  }
  course->points.resize(arcs + 1);
  course->support = 0;
  for (int arc = arcs, node = cheapest; arc >= 0; --arc, node = nodes_[node].parent) {
    const Vec2 point = nodes_[node].pose.position;
    course->points[arc] = window.ToWorld(point);
    // A track is a band of low cost with higher cost on both sides.
    constexpr double kBesideM = 4;
    const Vec2 aside = kBesideM / window.cell_size_m * LeftOf(nodes_[node].pose.direction);
    const auto cost_at = [this](Vec2 at) { return costs_.CostAt(at.x, at.y); };
    if (arc > 0 && arc * kArcM <= kJudgedCourseM &&
        cost_at(point) < std::min(cost_at(point + aside), cost_at(point - aside)))
      course->support += kArcM / kJudgedCourseM;
  }
  course->support = std::min(course->support, 1.0F);
}

void UnpavedCourse::Branch(const BlockGrid& grid, int parent, float weight) {
  const Node& from = nodes_[parent];
  const double arc_cells = kArcM / grid.window().cell_size_m;
  for (int bend = std::max(from.bend - kMaxBendChange, -kMaxBend);
       bend <= std::min(from.bend + kMaxBendChange, kMaxBend); ++bend) {
    const Vec2 half_turn = half_turns_[bend + kMaxBend];
    const Vec2 chord = Turned(from.pose.direction, half_turn);
    const Vec2 end = from.pose.position + arc_cells * chord;
    const float cost = costs_.CostAt(end.x, end.y) + kBendCost * Square(bend) +
                       kBendChangeCost * Square(bend - from.bend) -
                       kRutReward * RutShare(grid, from.pose.position, end);
    candidates_.push_back(
        {{end, Turned(chord, half_turn)}, from.cost + weight * cost, bend, parent});
  }
}

float UnpavedCourse::RutShare(const BlockGrid& grid, Vec2 from, Vec2 to) const {
  constexpr int kSamples = 5;
  const auto count_critical = [&](Vec2 aside) {
    int count = 0;
    for (int sample = 1; sample <= kSamples; ++sample) {
      const Vec2 point = from + aside + sample * (1.0 / kSamples) * (to - from);
      // The fused class waits for a second sighting of a cell. Cells in a row under both wheels
      // confirm each other, so one is enough here.
      count += grid.At(Layer::kRoughness, point.x, point.y) > kEvenOdds ? 1 : 0;
    }
    return count;
  };
  const Vec2 to_wheel = half_gauge_m_ / kArcM * LeftOf(to - from);
  const int left = count_critical(to_wheel);
  if (left == 0) return 0;
  const int both = std::min(left, count_critical(-1 * to_wheel));
  return static_cast<float>(std::max(both - count_critical({}), 0)) / kSamples;
}

void UnpavedCourse::KeepBest(double cell_size_m) {
  constexpr double kAlikeM = 0.3;
  constexpr double kAlikeRad = 0.05;
  std::sort(candidates_.begin(), candidates_.end(), [](const Node& a, const Node& b) {
    return std::tie(a.cost, a.parent, a.bend) < std::tie(b.cost, b.parent, b.bend);
  });
  const double alike_cells = kAlikeM / cell_size_m;
  const auto first = std::ssize(nodes_);
  for (const Node& candidate : candidates_) {
    const auto is_alike = [&pose = candidate.pose, alike_cells](const Node& kept) {
      return std::abs(Cross(pose.direction, kept.pose.position - pose.position)) < alike_cells &&
             std::abs(Cross(pose.direction, kept.pose.direction)) < kAlikeRad;
    };
    if (std::none_of(nodes_.begin() + first, nodes_.end(), is_alike)) nodes_.push_back(candidate);
    if (nodes_.size() == first + kBeamWidth) break;
  }
}

}  // namespace sightline

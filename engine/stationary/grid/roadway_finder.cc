#include "engine/stationary/grid/roadway_finder.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <span>

#include "engine/core/simd.h"
#include "engine/stationary/grid/fusion.h"

namespace sightline {
namespace {

constexpr float kRoadwayReachM = 45;
constexpr int kFirstRays = 16;
// Bounds the work in a field that is all steps. After that, any step ends a ray.
constexpr int kMaxTraces = 2000;

bool IsPresent(const GridBlock* block, Layer layer, int cell) {
  return block != nullptr && ToTristate((*block)[layer][cell]) == Tristate::kPresent;
}

const std::array<Vec2, 24>& LineDirections() {
  static const auto directions = [] {
    std::array<Vec2, 24> turned;
    for (int i = 0; i < turned.size(); ++i) turned[i] = Direction(i * kPi / turned.size());
    return turned;
  }();
  return directions;
}

// A bit for each cell's length of a line that has a step on it. Bit `radius` is at the origin.
uint64_t CoverOfLine(std::span<const StepMap::Offset> steps, Vec2 direction, int radius) {
  constexpr double kOnLineCells = 0.75;
  uint64_t covered = 0;
  for (const StepMap::Offset step : steps) {
    const double aside = direction.x * step.y - direction.y * step.x;
    const double from_end = direction.x * step.x + direction.y * step.y + radius + 0.5;
    const auto on_line = static_cast<uint64_t>(std::abs(aside) < kOnLineCells);
    covered |= on_line << static_cast<int64_t>(from_end);
  }
  return covered;
}

}  // namespace

void RoadwayFinder::Find(const BlockGrid& grid, Vec2 vehicle, Observation* observation) {
  grid_ = &grid;
  observation_ = observation;
  origin_ = grid.window().ToGrid(vehicle);
  traces_left_ = kMaxTraces;
  step_map_.Reset(grid, *observation);
  constexpr float kWidthRad = 2 * kPiF / kFirstRays;
  for (int i = 0; i < kFirstRays; ++i) rays_.push_back({i * kWidthRad, kWidthRad, 0, 0});
  while (!rays_.empty()) {
    const Ray ray = rays_.back();
    rays_.pop_back();
    Follow(ray);
  }
}

void RoadwayFinder::Follow(Ray ray) {
  constexpr float kMaxRoughM = 0.5F;
  constexpr float kSmoothWeight = 0.2F;  // Grass has smooth cells too.
  constexpr float kStep = 0.7F;          // Meets every cell at any angle.
  const GridWindow& window = grid_->window();
  const float step_m = kStep * window.cell_size_m;
  const float reach = kRoadwayReachM / window.cell_size_m;
  const Vec2 direction = Direction(ray.angle_rad);
  for (; ray.range * ray.width_rad < kStep; ray.range += kStep) {
    const Vec2 point = origin_ + ray.range * direction;
    if (ray.range > reach || !window.Contains(point.x, point.y)) return;
    const int x = point.x;
    const int y = point.y;
    const auto [slot, cell] = window.AddressOf(x, y);
    const GridBlock* block = grid_->Find(slot);
    if (IsPresent(block, Layer::kOccupancy, cell)) return;
    const uint8_t findings = observation_->block(slot).findings[cell];
    if ((findings & ObservedBlock::kCurb) != 0) return;
    const bool was_curb = IsPresent(block, Layer::kCurb, cell);
    const bool is_judged = (findings & ObservedBlock::kNoCurb) != 0;
    if (!is_judged && (was_curb || step_map_.Has({slot, cell}))) {
      if (traces_left_-- <= 0 || TraceCurb(x, y)) return;
      if (observation_->touched(slot)) Flag(x, y, ObservedBlock::kNoCurb);
    }
    if (was_curb) return;
    const uint8_t roughness = block != nullptr ? (*block)[Layer::kRoughness][cell] : 0;
    if (ToTristate(roughness) == Tristate::kPresent) {
      ray.rough_m += step_m;
      if (ray.rough_m > kMaxRoughM) return;
      continue;
    }
    if (roughness != 0 && roughness < kEvenOdds)
      ray.rough_m = std::max(ray.rough_m - kSmoothWeight * step_m, 0.0F);
    // A sensor with a narrow view may see only what lies beyond this block.
    if (observation_->touched(slot))
      observation_->Touch(slot).findings[cell] |= ObservedBlock::kRoadway;
  }
  for (const float side : {-0.25F, 0.25F})
    rays_.push_back(
        {ray.angle_rad + side * ray.width_rad, ray.width_rad / 2, ray.range, ray.rough_m});
}

bool RoadwayFinder::TraceCurb(int x, int y) {
  constexpr double kRadiusM = 4;
  constexpr double kMinLengthM = 2.4;
  // In grass, steps lie all around, and some line always passes through enough of them.
  constexpr double kNearLineCells = 1.6;
  constexpr double kMinShareNearLine = 0.6;
  constexpr double kClutterShare = 0.4;
  const double cell_m = grid_->window().cell_size_m;
  const int radius = std::clamp<int>(kRadiusM / cell_m, 2, 31);
  step_map_.FindAround(x, y, radius, &steps_);
  if (steps_.size() * cell_m < kMinLengthM) return false;
  // A Hough transform over the lines through the cell.
  uint64_t best = 0;
  Vec2 best_direction;
  for (const Vec2 direction : LineDirections()) {
    const uint64_t covered = Vectorised([&] { return CoverOfLine(steps_, direction, radius); });
    if (std::popcount(covered) <= std::popcount(best)) continue;
    best = covered;
    best_direction = direction;
  }
  if (std::popcount(best) * cell_m < kMinLengthM) return false;
  const auto near_line = std::ranges::count_if(steps_, [&](StepMap::Offset step) {
    return std::abs(Cross(best_direction, Vec2{1.0 * step.x, 1.0 * step.y})) < kNearLineCells;
  });
  if (near_line < kClutterShare * steps_.size()) FlagAsClutter(x, y);
  // A curb across the lane meets those along it, so it has fewer of the steps around it.
  const auto [slot, cell] = grid_->window().AddressOf(x, y);
  const bool faces = (observation_->block(slot).findings[cell] & ObservedBlock::kFacingStep) != 0;
  if (near_line < (faces ? kClutterShare : kMinShareNearLine) * steps_.size()) return false;
  const int first = std::countr_zero(best) - radius;
  const int last = 63 - std::countl_zero(best) - radius;
  for (int half_cells = 2 * first; half_cells <= 2 * last; ++half_cells) {
    // In a bend the curb leaves the line, so a step beside the line counts in its place.
    const Vec2 on_line = Vec2{x + 0.5, y + 0.5} + 0.5 * half_cells * best_direction;
    const std::array places = {on_line, on_line + LeftOf(best_direction),
                               on_line - LeftOf(best_direction)};
    const auto step =
        std::ranges::find_if(places, [this](Vec2 at) { return step_map_.Has(at.x, at.y); });
    const Vec2 place = step != places.end() ? *step : on_line;
    Flag(place.x, place.y, ObservedBlock::kCurb);
  }
  return true;
}

void RoadwayFinder::FlagAsClutter(int x, int y) {
  constexpr int kReach = 3;
  for (int j = -kReach; j <= kReach; ++j) {
    for (int i = -kReach; i <= kReach; ++i) Flag(x + i, y + j, ObservedBlock::kClutter);
  }
}

void RoadwayFinder::Flag(int x, int y, ObservedBlock::Finding finding) {
  if (!grid_->window().Contains(x, y)) return;
  const auto [slot, cell] = grid_->window().AddressOf(x, y);
  observation_->Touch(slot).findings[cell] |= finding;
}

}  // namespace sightline

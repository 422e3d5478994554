#include "engine/stationary/corridors/cross_section.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/core/simd.h"
#include "engine/stationary/grid/fusion.h"

namespace sightline {
namespace {

constexpr uint8_t kNoOverhang = 255;
// Where the roughness is read, in element lengths from the anchor.
constexpr std::array kRoughLines = {-1.0 / 3, 0.0, 1.0 / 3};

constexpr uint16_t Bit(CellClass cell_class) { return 1 << static_cast<int>(cell_class); }

}  // namespace

CrossSection::CrossSection(const CorridorOptions& options, const VehicleShape& vehicle,
                           double cell_size_m)
    : element_length_m_(options.element_length_m),
      step_m_(kSampleSpacing * cell_size_m),
      lines_(std::min(static_cast<int>(std::ceil(options.element_length_m / step_m_)), 255)),
      centre_(static_cast<int>(options.reach_m / step_m_)),
      vehicle_reach_(static_cast<int>(vehicle.width_m / 2 / step_m_)) {}

void CrossSection::Read(const BlockGrid& grid, const Traffic& traffic, const PathWalker& path,
                        double station_m, RoadElement* element) {
  const int samples = 2 * centre_ + 1;
  for (auto* counts : {&line_, &unknown_lines_, &curb_lines_, &rough_lines_, &obstacle_tops_})
    counts->assign(samples, 0);
  classes_.assign(samples, 0);
  labels_.resize(samples);
  clear_heights_.assign(2 * vehicle_reach_ + 1, 0);
  lowest_overhang_ = kNoOverhang;
  for (int line = 0; line < lines_; ++line) {
    ReadLine(grid, path.At(station_m + ((line + 0.5) / lines_ - 0.5) * element_length_m_));
  }
  ReadRoughness(grid, path, station_m);
  const PathPose anchor = path.At(station_m);
  element->station_m = station_m;
  element->anchor = anchor.position;
  element->heading_rad = AngleOf(anchor.direction);
  Label(element);
  FreeDrivenOver(grid, traffic, anchor);
  element->left = FindBound(1);
  element->right = FindBound(-1);
  FindHeadroom(element);
}

void CrossSection::ReadLine(const BlockGrid& grid, const PathPose& pose) {
  const Vec2 across = kSampleSpacing * LeftOf(pose.direction);
  const Vec2 start = grid.window().ToGrid(pose.position) - centre_ * across;
  const float start_x = start.x;
  const float start_y = start.y;
  const float step_x = across.x;
  const float step_y = across.y;
  grid.ReadAlong(Layer::kFused, start, across, line_);
  constexpr auto kObstacle = static_cast<uint8_t>(CellClass::kObstacle);
  Vectorised([&, count = static_cast<int>(line_.size()), line = line_.data(),
              classes = classes_.data(), unknown_lines = unknown_lines_.data(),
              curb_lines = curb_lines_.data()] {
#pragma GCC ivdep
    for (int i = 0; i < count; ++i) {
      const auto cell_class = static_cast<CellClass>(line[i]);
      classes[i] |= Bit(cell_class);
      unknown_lines[i] += cell_class == CellClass::kUnknown ? 1 : 0;
      curb_lines[i] += cell_class == CellClass::kCurb ? 1 : 0;
    }
    ForEachWhere(
        count, [=](int i) { return line[i] == kObstacle; },
        [&](int i) {
          const uint8_t top =
              grid.At(Layer::kObstacleTop, start_x + i * step_x, start_y + i * step_y);
          obstacle_tops_[i] = std::max(obstacle_tops_[i], top);
        });
  });
  for (int i = 0; i < clear_heights_.size(); ++i) {
    const float x = start_x + (centre_ - vehicle_reach_ + i) * step_x;
    const float y = start_y + (centre_ - vehicle_reach_ + i) * step_y;
    const uint8_t clearance = grid.At(Layer::kClearance, x, y);
    if (clearance != 0) lowest_overhang_ = std::min(lowest_overhang_, clearance);
    clear_heights_[i] = std::max(clear_heights_[i], grid.At(Layer::kClearHeight, x, y));
  }
}

void CrossSection::ReadRoughness(const BlockGrid& grid, const PathWalker& path, double station_m) {
  for (const double share : kRoughLines) {
    const PathPose pose = path.At(station_m + share * element_length_m_);
    const Vec2 across = kSampleSpacing * LeftOf(pose.direction);
    grid.ReadAlong(Layer::kRoughness, grid.window().ToGrid(pose.position) - centre_ * across,
                   across, line_);
    for (int i = 0; i < line_.size(); ++i)
      rough_lines_[i] += ToTristate(line_[i]) == Tristate::kPresent ? 1 : 0;
  }
}

// One line is enough to show a hazard, and most lines must have seen a place for it to be free.
void CrossSection::Label(RoadElement* element) {
  using enum CellClass;
  element->intervals.clear();
  for (int i = 0; i < labels_.size(); ++i) {
    const uint16_t classes =
        2 * unknown_lines_[i] > lines_ ? classes_[i] : classes_[i] & ~Bit(kUnknown);
    for (const CellClass label : {kObstacle, kCurb, kHidden, kUnknown, kCritical, kOverhang,
                                  kMarking, kFreeGroundSeen, kFreeInferred}) {
      labels_[i] = label;
      if ((classes & Bit(label)) != 0) break;
    }
    if (i == 0 || labels_[i] != labels_[i - 1]) {
      element->intervals.push_back({OffsetOf(i - 0.5F), 0, labels_[i]});
    }
    element->intervals.back().left_offset_m = OffsetOf(i + 0.5F);
  }
}

void CrossSection::FreeDrivenOver(const BlockGrid& grid, const Traffic& traffic,
                                  const PathPose& anchor) {
  for (const Box& box : traffic.driven_over) {
    const double radius_m = (box.length_m + box.width_m) / 2;
    const Vec2 offset = box.centre - anchor.position;
    if (std::abs(Dot(offset, anchor.direction)) > radius_m ||
        Norm(offset) > OffsetOf(2 * centre_) + radius_m)
      continue;
    for (int i = 0; i < labels_.size(); ++i) {
      const Vec2 world = anchor.position + OffsetOf(i) * LeftOf(anchor.direction);
      if (labels_[i] != CellClass::kUnknown || !IsInside(world, box)) continue;
      const Vec2 point = grid.window().ToGrid(world);
      if (ToTristate(grid.At(Layer::kDrop, point.x, point.y)) != Tristate::kPresent)
        labels_[i] = CellClass::kFreeInferred;
    }
  }
}

// About a quarter of the next metre must be rough. The ground at the foot of a curb or a parked car
// seems rough too, but then that is the bound.
bool CrossSection::BeginsVerge(int side, int distance) const {
  constexpr float kVergeM = 1;
  constexpr float kRoughShare = 0.23F;
  if (distance <= vehicle_reach_ || rough_lines_[SampleAt(side, distance)] == 0) return false;
  const int samples = static_cast<int>(kVergeM / step_m_);
  int rough = 0;
  for (int i = distance; i < distance + samples; ++i) {
    const CellClass label = labels_[SampleAt(side, i)];
    if (label == CellClass::kCurb || label == CellClass::kObstacle || label == CellClass::kUnknown)
      return false;
    rough += rough_lines_[SampleAt(side, i)];
  }
  return rough > kRoughShare * kRoughLines.size() * samples;
}

Bound CrossSection::FindBound(int side) const {
  constexpr float kLookBehindM = 0.45F;
  const int look_behind = static_cast<int>(kLookBehindM / step_m_);
  const auto sample_at = [&](int distance) { return SampleAt(side, distance); };
  for (int distance = 0; distance <= centre_; ++distance) {
    const CellClass label = labels_[sample_at(distance)];
    const float edge_m = side * std::max(distance - 0.5F, 0.0F) * step_m_;
    if (label == CellClass::kObstacle) return {edge_m, BoundCause::kObstacle};
    if (label == CellClass::kHidden) return {edge_m, BoundCause::kHiddenSurface};
    if (label == CellClass::kUnknown) {
      // Ray casting stops short of each hit, so a thin band of unknown cells lies before a wall.
      for (int behind = 1; behind <= look_behind && distance > 0; ++behind) {
        const CellClass next = labels_[sample_at(distance + behind)];
        if (next == CellClass::kObstacle) return {edge_m, BoundCause::kObstacle};
      }
      return {edge_m, BoundCause::kUnknownSpace};
    }
    if (label != CellClass::kCritical && BeginsVerge(side, distance))
      return {edge_m, BoundCause::kVerge};
    if (label != CellClass::kCurb) continue;
    // A curb is a line, so it runs through the middle of its cells and not along their edge.
    float sum = 0;
    float weight = 0;
    for (int i = distance; i <= distance + look_behind && curb_lines_[sample_at(i)] > 0; ++i) {
      sum += i * curb_lines_[sample_at(i)];
      weight += curb_lines_[sample_at(i)];
    }
    return {distance == 0 ? 0 : side * sum / weight * step_m_, BoundCause::kCurb};
  }
  return {side * (centre_ + 0.5F) * step_m_, BoundCause::kSearchLimit};
}

void CrossSection::FindHeadroom(RoadElement* element) const {
  const uint8_t clear = *std::min_element(clear_heights_.begin(), clear_heights_.end());
  if (lowest_overhang_ != kNoOverhang) {
    element->headroom_kind = HeadroomKind::kLimited;
    element->headroom_m = lowest_overhang_ * kHeightUnitM;
  } else {
    element->headroom_kind = clear > 0 ? HeadroomKind::kAtLeast : HeadroomKind::kUnknown;
    element->headroom_m = clear * kHeightUnitM;
  }
}

float CrossSection::HeightOf(const Interval& interval) const {
  uint8_t top = 0;
  for (int i = centre_ + static_cast<int>(std::ceil(interval.right_offset_m / step_m_));
       OffsetOf(i) < interval.left_offset_m; ++i) {
    top = std::max(top, obstacle_tops_[i]);
  }
  return top * kHeightUnitM;
}

}  // namespace sightline

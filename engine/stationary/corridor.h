#ifndef SIGHTLINE_ENGINE_STATIONARY_CORRIDOR_H_
#define SIGHTLINE_ENGINE_STATIONARY_CORRIDOR_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/core/geometry.h"
#include "engine/stationary/grid_block.h"

// Positions are in the world frame. A station is the distance along a path from its point nearest
// to the vehicle frame's origin; an offset is the distance to the left of the path.

namespace sightline {

// A line for the vehicle frame's origin to follow, in driving order.
struct Path {
  std::string id;
  std::vector<Vec2> points;
};

struct Interval {
  float right_offset_m = 0;
  float left_offset_m = 0;
  CellClass label = CellClass::kUnknown;
};

enum class BoundCause : uint8_t {
  kUnknownSpace,
  kCurb,
  kObstacle,
  kSearchLimit,  // Drivable for as far as the interval map reaches.
  kHiddenSurface,
  kVerge,  // The smooth road gives way to rough ground, such as grass.
};

struct Bound {
  float offset_m = 0;
  BoundCause cause = BoundCause::kUnknownSpace;
};

enum class HeadroomKind : uint8_t {
  kUnknown,  // No beam passed above the vehicle's height.
  kAtLeast,  // Seen clear up to the given height.
  kLimited,  // An overhang has its underside at the given height.
};

// A cross section of the path.
struct RoadElement {
  float station_m = 0;
  Vec2 anchor;  // Its centre, on the path.
  double heading_rad = 0;
  std::vector<Interval> intervals;  // From right to left, without gaps.
  // Where drivable space ends on either side of the anchor; both 0 if the anchor is not drivable.
  Bound left;
  Bound right;
  // Over the vehicle's width.
  HeadroomKind headroom_kind = HeadroomKind::kUnknown;
  float headroom_m = 0;
};

// Connected obstacle cells on or beside the path.
struct StationaryObstacle {
  float first_station_m = 0;
  float last_station_m = 0;
  float right_offset_m = 0;
  float left_offset_m = 0;
  float height_m = 0;    // The highest that was seen of it.
  Vec2 nearest_point;    // Its cell nearest to the path.
  bool on_path = false;  // It comes within half the vehicle's width of the path.
};

// What ends a corridor's free or clear length.
enum class LengthLimit : uint8_t {
  kUnknownSpace,
  kObstacle,
  kCurb,
  kTraffic,    // The road there is under a tracked object, or hidden behind one.
  kDrop,       // The ground falls away, as into a ditch.
  kEndOfPath,  // Or of the corridor's length.
};

// Internal: what corridors need to know of the tracked objects.
struct Traffic {
  std::vector<Box> objects;
  std::vector<Box> driven_over;  // Road that a tracked vehicle covers, or has just covered.
};

struct Corridor {
  std::string path_id;  // Empty for the road course that the engine estimated.
  float element_length_m = 0;
  std::vector<RoadElement> elements;
  // How far the vehicle can follow the path before its outline touches an obstacle. Absent if
  // none is known along the elements.
  std::optional<float> blocked_at_m;
  // How far it can follow the path over space known to be free. Never more than blocked_at_m.
  float free_until_m = 0;
  // How far it can follow the path before most of its front edge is on critical surface. Absent if
  // that does not happen before blocked_at_m.
  std::optional<float> critical_at_m;
  std::vector<StationaryObstacle> obstacles;
  // How far the stationary world is known to be free, whatever traffic is on it: as free_until_m,
  // but road that a tracked vehicle has just driven over is free too. Never less than free_until_m,
  // and never more than blocked_at_m.
  float clear_until_m = 0;
  LengthLimit free_limit = LengthLimit::kUnknownSpace;
  LengthLimit clear_limit = LengthLimit::kUnknownSpace;
  // From 0 to 1: how well the evidence fixes the estimated course over the next 20 m. Absent for a
  // given path.
  std::optional<float> course_confidence;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_CORRIDOR_H_

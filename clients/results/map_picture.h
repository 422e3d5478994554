// Draws map.png, the top view of a whole drive. Positions are in the world frame.

#ifndef SIGHTLINE_CLIENTS_RESULTS_MAP_PICTURE_H_
#define SIGHTLINE_CLIENTS_RESULTS_MAP_PICTURE_H_

#include <cstdint>
#include <vector>

#include "clients/results/canvas.h"
#include "clients/results/class_raster.h"
#include "engine/core/geometry.h"

namespace sightline::internal {

// The class that a pixel shows. If it has had several, the last in this order wins.
enum class Shade : uint8_t {
  kUnknown,
  kHidden,
  kFree,
  kGround,
  kOverhang,
  kMarking,
  kCritical,
  kCurb,
  kObstacle
};

// The path of the ego vehicle or of another road user.
struct Trail {
  std::vector<Vec2> points;
  Box last_box;
};

struct CorridorOutline {
  std::vector<Vec2> left;  // A point for each road element, as in `right`.
  std::vector<Vec2> right;
  std::vector<Vec2> clear_path;  // From the end of the free length to that of the clear one.
};

struct MapContent {
  static constexpr int kMaxRasterSide = 4000;

  ClassRaster shades{kMaxRasterSide};
  double cell_size_m = 0.2;
  std::vector<Trail> ego;  // One for each epoch.
  std::vector<Trail> tracks;
  std::vector<CorridorOutline> corridors;
  std::vector<Vec2> travelable_area;  // Closed: it ends with its first vertex.
};

// Seen from above, with the world's x axis to the right, and a legend and a scale below.
Canvas DrawMap(const MapContent& content);

Colour ColourOf(Shade shade);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RESULTS_MAP_PICTURE_H_

// What a receiver has asked for: topics, grid layers, a rate limit and a region.

#ifndef SIGHTLINE_SERVICE_PUBLISH_SELECTION_H_
#define SIGHTLINE_SERVICE_PUBLISH_SELECTION_H_

#include <algorithm>
#include <bitset>
#include <limits>
#include <vector>

#include "engine/core/geometry.h"
#include "engine/core/time.h"
#include "engine/stationary/grid_block.h"

namespace sightline::service_internal {

struct Topics {
  bool any() const { return objects || corridors || tiles || points || figures || travelable_area; }
  Topics& operator|=(const Topics& other) {
    objects |= other.objects;
    corridors |= other.corridors;
    tiles |= other.tiles;
    points |= other.points;
    figures |= other.figures;
    travelable_area |= other.travelable_area;
    return *this;
  }

  bool objects = false;
  bool corridors = false;
  bool tiles = false;
  bool points = false;
  bool figures = false;
  bool travelable_area = false;
};

// Indexed by Layer.
using LayerSet = std::bitset<kLayerCount>;
// The default layers. GridBlock::fused_revision changes only when one of these does.
inline constexpr LayerSet kFusedLayers =
    1 << static_cast<int>(Layer::kFused) | 1 << static_cast<int>(Layer::kClearance);

// In ascending order.
inline std::vector<Layer> LayersIn(LayerSet set) {
  std::vector<Layer> layers;
  for (int layer = 0; layer < kLayerCount; ++layer) {
    if (set[layer]) layers.push_back(static_cast<Layer>(layer));
  }
  return layers;
}

// In the world frame, with sides parallel to its axes.
struct Rectangle {
  Vec2 min;
  Vec2 max;
};

// The intersection of a circle around the vehicle and a fixed rectangle. By default, the whole
// world.
struct Region {
  static constexpr double kAll = std::numeric_limits<double>::infinity();

  bool Touches(const Rectangle& area, Vec2 vehicle) const {
    const Vec2 nearest = {std::clamp(vehicle.x, area.min.x, area.max.x),
                          std::clamp(vehicle.y, area.min.y, area.max.y)};
    return Norm(nearest - vehicle) <= radius_m && area.min.x <= bounds.max.x &&
           area.max.x >= bounds.min.x && area.min.y <= bounds.max.y && area.max.y >= bounds.min.y;
  }

  double radius_m = kAll;
  Rectangle bounds = {{-kAll, -kAll}, {kAll, kAll}};
};

// A validated v1::Selection.
struct Selection {
  Topics topics;
  LayerSet layers = kFusedLayers;
  TimeNs min_period_ns = 0;
  Region region;
  TimeNs stale_after_ns = 0;  // 0 for the server's.
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_PUBLISH_SELECTION_H_

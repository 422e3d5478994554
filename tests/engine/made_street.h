#ifndef SIGHTLINE_TESTS_ENGINE_MADE_STREET_H_
#define SIGHTLINE_TESTS_ENGINE_MADE_STREET_H_

#include <memory>
#include <tuple>
#include <vector>

#include "engine/engine.h"
#include "tests/engine/frontend/made_scans.h"

// What the tests of the whole engine share.

namespace sightline::test {

inline std::unique_ptr<Engine> MakeEngine(const EngineOptions& options = {}) {
  return Engine::Create(options).value();
}

// A wall, and a car that crosses ahead at 8 m/s.
inline std::vector<Solid> Street(int turn) {
  const double y = -8 + 0.8 * turn;
  return {{{-20, 12, 0}, {20, 13, 3}}, {{12, y - 4, 0.2}, {13.8, y, 1.5}}};
}

// Every real number of the objects and corridors.
inline std::vector<double> Numbers(const Result& result) {
  std::vector<double> all;
  for (const Object& o : result.objects) {
    all.insert(all.end(), {o.centre.x, o.centre.y, o.centre.z, o.heading_rad, o.length_m, o.width_m,
                           o.height_m, o.velocity_mps.x, o.velocity_mps.y, o.acceleration_mps2.x,
                           o.acceleration_mps2.y, o.yaw_rate_radps, o.existence_probability});
    all.insert(all.end(), o.covariance.begin(), o.covariance.end());
    for (const Vec2& vertex : o.outline) all.insert(all.end(), {vertex.x, vertex.y});
  }
  for (const Vec2& vertex : result.travelable_area) all.insert(all.end(), {vertex.x, vertex.y});
  for (const Corridor& corridor : result.corridors) {
    all.insert(all.end(), {corridor.blocked_at_m.value_or(-1), corridor.free_until_m});
    for (const RoadElement& e : corridor.elements) {
      all.insert(all.end(), {e.anchor.x, e.anchor.y, e.heading_rad, e.left.offset_m,
                             e.right.offset_m, e.headroom_m});
    }
    for (const StationaryObstacle& o : corridor.obstacles) {
      all.insert(all.end(), {o.nearest_point.x, o.nearest_point.y, o.height_m});
    }
  }
  return all;
}

inline void ExpectSame(const Result& a, const Result& b) {
  const auto facts = [](const Result& result) {
    const auto& [returns, ground_points, volumes, clusters, tracks] = result.counts;
    return std::tuple(result.time, ToMatrix(result.world_from_sensor),
                      ToMatrix(result.world_from_vehicle), result.reset, result.pose_unsure,
                      result.mount_assumed, returns, ground_points, volumes, clusters, tracks);
  };
  ASSERT_EQ(facts(a), facts(b));
  ASSERT_EQ(Numbers(a), Numbers(b));
  for (int i = 0; i < a.objects.size(); ++i) {
    const auto identity = [](const Object& o) {
      return std::tuple(o.id, o.object_class, o.motion, o.direction_known, o.length_extent,
                        o.width_extent, o.height_extent, o.measured, o.first_seen, o.last_seen);
    };
    ASSERT_EQ(identity(a.objects[i]), identity(b.objects[i]));
  }
  ASSERT_EQ(a.grid.blocks.size(), b.grid.blocks.size());
  for (int i = 0; i < a.grid.blocks.size(); ++i) {
    const auto content = [](const GridBlock& block) {
      return std::tie(block.key, block.time, block.revision, block.fused_revision, block.layers);
    };
    ASSERT_TRUE(content(*a.grid.blocks[i]) == content(*b.grid.blocks[i]));
  }
}

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_ENGINE_MADE_STREET_H_

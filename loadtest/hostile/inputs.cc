#include "loadtest/hostile/inputs.h"

#include <random>
#include <string>
#include <vector>

#include "engine/core/geometry.h"
#include "engine/core/point_cloud.h"

namespace sightline::load {
namespace {

constexpr float kGroundZ = -1.73F;

v1::IngestRequest CloudOf(const std::vector<CloudPoint>& points) {
  v1::IngestRequest request;
  request.mutable_cloud()->set_points(points.data(), points.size() * sizeof(CloudPoint));
  return request;
}

}  // namespace

v1::IngestRequest PoleField(int seed) {
  constexpr int kPolesPerSide = 133;
  std::minstd_rand random(seed + 1);
  std::uniform_real_distribution<float> jitter_m(-0.4F, 0.4F);
  std::vector<CloudPoint> points;
  for (int row = 0; row < kPolesPerSide; ++row) {
    for (int column = 0; column < kPolesPerSide; ++column) {
      const float x = 0.9F * column - 60;
      const float y = 0.9F * row - 60;
      for (const float step_m : {0.2F, 0.45F, 0.7F})
        points.push_back({x + step_m, y + 0.45F, kGroundZ, 0.3F});
      const CloudPoint foot = {x + jitter_m(random), y + jitter_m(random), kGroundZ + 0.3F, 0.5F};
      for (int i = 0; i < 12; ++i)
        points.push_back({foot.x, foot.y, foot.z + 0.13F * i, foot.intensity});
    }
  }
  return CloudOf(points);
}

v1::IngestRequest NoiseCloud(int seed) {
  constexpr int kRings = 256;
  constexpr int kColumns = 3125;
  std::minstd_rand random(seed + 1);
  std::uniform_real_distribution<double> range_m(4, 70);
  std::vector<CloudPoint> points;
  std::string rings;
  for (int ring = 0; ring < kRings; ++ring) {
    for (int column = 0; column < kColumns; ++column) {
      const double level_m = range_m(random);
      const Vec2 place = level_m * Direction(2 * kPi * column / kColumns);
      points.push_back({static_cast<float>(place.x), static_cast<float>(place.y),
                        static_cast<float>(level_m * 0.0005 * (ring - 200)), 0.5F});
      rings.push_back(static_cast<char>(ring));
    }
  }
  v1::IngestRequest request = CloudOf(points);
  request.mutable_cloud()->set_rings(rings);
  return request;
}

v1::IngestRequest CircularPaths() {
  v1::IngestRequest request;
  for (int index = 0; index < 64; ++index) {
    v1::Path& path = *request.mutable_paths()->add_paths();
    path.set_id(std::to_string(index));
    const double radius_m = 6 + 0.1 * index;
    for (int step = 0; step < 1500; ++step) {
      const Vec2 place = radius_m * Direction(0.2 * step / radius_m - kPi / 2);
      v1::Vector2& point = *path.add_points_m();
      point.set_x(place.x);
      point.set_y(place.y + radius_m);
    }
  }
  return request;
}

void AskForLargestCorridors(v1::OpenSession* open) {
  open->mutable_engine_options()->insert({{"corridors.length_m", 200},
                                          {"corridors.element_length_m", 0.2},
                                          {"corridors.reach_m", 30},
                                          {"grid.cell_size_m", 0.05},
                                          {"grid.size_m", 50}});
}

v1::IngestRequest EmptyPackets(int count) {
  v1::IngestRequest request;
  for (int i = 0; i < count; ++i) request.mutable_packets()->add_packets();
  return request;
}

}  // namespace sightline::load

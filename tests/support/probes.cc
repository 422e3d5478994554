#include "tests/support/probes.h"

#include <gtest/gtest.h>

#include <Eigen/Cholesky>
#include <algorithm>

namespace sightline::test {
namespace {

int CellAt(const GridSnapshot& grid, int x, int y, Layer layer) {
  const BlockKey key = {x >> kBlockShift, y >> kBlockShift};
  const auto block = std::partition_point(grid.blocks.begin(), grid.blocks.end(),
                                          [key](const auto& other) { return other->key < key; });
  if (block == grid.blocks.end() || (*block)->key != key) return BlankValue(layer);
  return (**block)[layer][(y & (kBlockSide - 1)) * kBlockSide + (x & (kBlockSide - 1))];
}

}  // namespace

std::vector<int> CellsIn(const GridSnapshot& grid, const Box& area, Layer layer) {
  const double size_m = grid.cell_size_m;
  const int reach = static_cast<int>(std::hypot(area.length_m, area.width_m) / 2 / size_m) + 2;
  const int centre_x = static_cast<int>(area.centre.x / size_m);
  const int centre_y = static_cast<int>(area.centre.y / size_m);
  const Vec2 axis = Direction(area.heading_rad);
  std::vector<int> cells;
  for (int x = centre_x - reach; x <= centre_x + reach; ++x) {
    for (int y = centre_y - reach; y <= centre_y + reach; ++y) {
      const Vec2 offset = size_m * Vec2{x + 0.5, y + 0.5} - area.centre;
      if (std::abs(Dot(axis, offset)) <= area.length_m / 2 &&
          std::abs(Cross(axis, offset)) <= area.width_m / 2) {
        cells.push_back(CellAt(grid, x, y, layer));
      }
    }
  }
  return cells;
}

int CountCells(const GridSnapshot& grid, const Box& area, CellClass cell_class) {
  const std::vector<int> cells = CellsIn(grid, area);
  return static_cast<int>(std::count(cells.begin(), cells.end(), static_cast<int>(cell_class)));
}

double FreeShare(const GridSnapshot& grid, const Box& area) {
  using enum CellClass;
  int free = 0;
  for (const CellClass cell_class : {kFreeInferred, kFreeGroundSeen, kMarking, kOverhang}) {
    free += CountCells(grid, area, cell_class);
  }
  return static_cast<double>(free) / CellsIn(grid, area).size();
}

Box Between(Vec2 low, Vec2 high) { return {0.5 * (low + high), 0, high.x - low.x, high.y - low.y}; }

Path PathAlong(const sim::Course& course, double length_m) {
  Path path = {.id = "lane"};
  for (int metre = 0; metre <= length_m; ++metre) path.points.push_back(course.At(metre).position);
  return path;
}

std::vector<Object> ObjectsOn(const Result& result, const Box& box) {
  std::vector<Object> objects;
  for (const Object& object : result.objects) {
    if (Overlap(box, {object.centre.xy(), object.heading_rad, object.length_m, object.width_m})) {
      objects.push_back(object);
    }
  }
  return objects;
}

void ExpectValid(const Object& object) {
  SCOPED_TRACE(testing::Message() << "object " << object.id);
  EXPECT_TRUE(std::isfinite(Norm(object.centre) + object.heading_rad + Norm(object.velocity_mps) +
                            Norm(object.acceleration_mps2) + object.yaw_rate_radps));
  EXPECT_GT(std::min({object.length_m, object.width_m, object.height_m}), 0);
  EXPECT_TRUE(object.existence_probability > 0 && object.existence_probability < 1);

  const std::vector<Vec2>& outline = object.outline;
  ASSERT_GE(outline.size(), 3);
  for (size_t i = 0; i < outline.size(); ++i) {
    const Vec2 next = outline[(i + 1) % outline.size()];
    EXPECT_GT(Cross(next - outline[i], outline[(i + 2) % outline.size()] - next), 0);
  }
  const Eigen::Matrix<double, Object::kStateCount, Object::kStateCount> covariance(
      object.covariance.data());
  EXPECT_TRUE(covariance.allFinite());
  EXPECT_EQ(covariance, covariance.transpose());
  EXPECT_EQ(covariance.llt().info(), Eigen::Success);
}

}  // namespace sightline::test

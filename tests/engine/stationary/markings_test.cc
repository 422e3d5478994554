#include <algorithm>
#include <cmath>
#include <cstdint>

#include "engine/stationary/grid/grid_mapper.h"
#include "gtest/gtest.h"
#include "tests/engine/frontend/made_frames.h"

namespace sightline::test {
namespace {

// Level ground, with a painted line along x at y = 2.1. `intensity` is negative for no return.
template <typename Intensity>
DeskewedScan PaintedRoad(Intensity intensity) {
  constexpr int kColumns = 2048;
  DeskewedScan scan = {.rings = 8, .slices = 1, .ring_step_rad = 0.02F};
  scan.world_from_sensor.position.z = 1.7;
  scan.sweep.step_rad = 2 * kPiF / kColumns;
  for (int column = 0; column < kColumns; ++column) {
    const float angle_rad = column * scan.sweep.step_rad;
    scan.sweep.columns.push_back({0, 0, 0, std::cos(angle_rad), std::sin(angle_rad), 0});
    for (int ring = 0; ring < scan.rings; ++ring) {
      const float range_m = 5 + 0.5F * ring;
      scan.x.push_back(range_m * std::cos(angle_rad));
      scan.y.push_back(range_m * std::sin(angle_rad));
      const int value = intensity(ring, std::abs(scan.y.back() - 2.1F) < 0.08F);
      scan.range_m.push_back(value < 0 ? 0 : range_m);
      scan.intensity.push_back(std::max(value, 0));
      scan.point_class.push_back(value < 0 ? PointClass::kDiscarded : PointClass::kGround);
    }
  }
  scan.z.assign(scan.cells(), -1.7F);
  scan.height_m.assign(scan.cells(), 0);
  scan.on_wall.assign(scan.cells(), 0);
  return scan;
}

void ExpectOnlyTheLineMarked(const DeskewedScan& scan, Layer layer, uint8_t from_value) {
  GridMapper mapper({.size_m = 30}, {});
  FrameOfImage made(scan, /*reach_m=*/15);
  Observation observation;
  for (int i = 0; i < 5; ++i) {
    made.texture.Adapt(scan);
    mapper.Observe(made.frame, &observation);
    mapper.Update(made.frame, {}, {}, &observation);
  }
  int marked = 0;
  for (int x = -50; x < 50; ++x) {
    for (int y = -50; y < 50; ++y) {
      const Vec2 at = mapper.grid().window().ToGrid(0.2 * Vec2{x + 0.5, y + 0.5});
      if (mapper.grid().At(layer, at.x, at.y) < from_value) continue;
      EXPECT_EQ(y, 10);
      ++marked;
    }
  }
  EXPECT_GE(marked, 2 * scan.rings);  // Each ring crosses it twice.
}

TEST(GroundTextureTest, LasersOfDifferentGainAgreeOnAsphaltAndPaint) {
  // The last ring's asphalt is as bright as the first one's paint.
  const auto intensity = [](int ring, bool paint) {
    return 10 + 12 * ring + (paint ? 84 + 9 * ring : 0);
  };
  const DeskewedScan scan = PaintedRoad(intensity);
  GroundTexture texture;
  texture.Adapt(scan);
  for (int ring = 0; ring < scan.rings; ++ring) {
    EXPECT_EQ(texture.Brightness(ring, intensity(ring, false)), kUsualBrightness);
    EXPECT_GT(texture.Brightness(ring, intensity(ring, true)), 200);
  }
  ExpectOnlyTheLineMarked(scan, Layer::kFused, static_cast<uint8_t>(CellClass::kMarking));
}

TEST(GroundTextureTest, ABrightSpotAtTheFootOfAWallIsNoPaint) {
  DeskewedScan scan = PaintedRoad([](int, bool paint) { return paint ? 120 : 10; });
  GroundTexture texture;
  texture.Adapt(scan);
  const int column = std::lround(std::asin(2.1 / 5) / scan.sweep.step_rad);
  EXPECT_TRUE(texture.IsPaint(scan, column, 0));
  scan.point_class[column * scan.rings + 1] = PointClass::kRaised;
  EXPECT_FALSE(texture.IsPaint(scan, column, 0));
}

TEST(GroundTextureTest, WithoutIntensityAnEchoAmidSilenceIsPaint) {
  ExpectOnlyTheLineMarked(PaintedRoad([](int, bool paint) { return paint ? 0 : -1; }),
                          Layer::kMarking, kEvenOdds + 1);
}

}  // namespace
}  // namespace sightline::test

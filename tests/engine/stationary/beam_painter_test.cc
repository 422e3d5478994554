#include "engine/stationary/beam_painter.h"

#include <cmath>
#include <random>

#include "engine/stationary/block_grid.h"
#include "gtest/gtest.h"

namespace sightline {
namespace {

constexpr float kWallM = 30;
constexpr float kSensorHeightM = 1.7F;

// Level ground within a round wall, from a sensor that moves along x at `speed_mps`.
PlacedScan Yard(Vec2 origin, float first_rad, float speed_mps) {
  constexpr int kColumns = 2048;
  PlacedScan scan = {.rings = 30, .slices = 1, .ring_step_rad = 0.01F};
  scan.world_from_sensor.position = {origin.x, origin.y, kSensorHeightM};
  scan.fan.step_rad = 2 * kPiF / kColumns;
  for (int column = 0; column < kColumns; ++column) {
    const float angle_rad = first_rad + column * scan.fan.step_rad;
    const float time_s = 0.1F * (column + 1 - kColumns) / kColumns;
    scan.fan.columns.push_back(
        {speed_mps * time_s, 0, 0, std::cos(angle_rad), std::sin(angle_rad), time_s});
    for (int ring = 0; ring < scan.rings; ++ring) {
      const bool wall = ring == scan.rings - 1;
      scan.range_m.push_back(wall ? kWallM : 3 + 0.93F * ring);
      scan.height_m.push_back(wall ? 0.1F : 0);
      scan.z.push_back(scan.height_m.back() - kSensorHeightM);
      scan.point_class.push_back(wall ? PointClass::kRaised : PointClass::kGround);
    }
  }
  return scan;
}

// The lines are thinned out, and each has as few steps as can be.
TEST(BeamPainterTest, OneScanOpensEveryCellBeforeAWallAndNoneBehindIt) {
  std::mt19937 random(1);
  std::uniform_real_distribution any(-3.0F, 3.0F);
  for (const float speed_mps : {0.0F, 0.0F, 10.0F}) {
    const Vec2 origin = {any(random), any(random)};
    // A moving sensor leaves a gap or an overlap at the seam, which only lies on its track here.
    const PlacedScan scan = Yard(origin, speed_mps == 0 ? any(random) : kPiF, speed_mps);
    const GridOptions options = {.size_m = 70};
    BlockGrid grid(options.size_m, options.cell_size_m);
    grid.CentreOn(origin);
    const GridWindow& window = grid.window();
    Observation observation;
    observation.Resize(window.slots());
    const Clusters none = {.column_start = std::vector<int32_t>(scan.columns() + 1)};
    BeamPainter(options, 2.2F, {}).PaintLowest(scan, none, window, &observation);

    const double travel_m = 0.1 * speed_mps;
    int closed_before = 0;
    int open_behind = 0;
    for (int y = 0; y < window.cells_per_side(); ++y) {
      for (int x = 0; x < window.cells_per_side(); ++x) {
        const double range_m = Norm(window.ToWorld({x + 0.5, y + 0.5}) - origin);
        const auto [slot, cell] = window.AddressOf(x, y);
        const bool open =
            observation.touched(slot) &&
            (observation.block(slot).lowest_beam[cell] >> 8 & ObservedBlock::kOpen) != 0;
        closed_before += !open && range_m > 0.3 + 4 * travel_m && range_m < kWallM - 0.4 - travel_m;
        open_behind += open && range_m > kWallM + travel_m;
      }
    }
    EXPECT_EQ(closed_before, 0) << speed_mps;
    EXPECT_EQ(open_behind, 0) << speed_mps;
  }
}

}  // namespace
}  // namespace sightline

#include "engine/frontend/visibility/ray_caster.h"

#include <cmath>
#include <cstdint>
#include <random>
#include <vector>

#include "engine/stationary/grid/block_grid.h"
#include "engine/stationary/grid_options.h"
#include "gtest/gtest.h"
#include "tests/engine/frontend/made_frames.h"

namespace sightline {
namespace {

constexpr float kWallM = 30;
constexpr float kYardSensorHeightM = 1.7F;

// Level ground within a round wall, from a sensor that moves along x at `speed_mps`.
DeskewedScan Yard(Vec2 origin, float first_rad, float speed_mps) {
  constexpr int kYardColumns = 2048;
  DeskewedScan scan = {.rings = 30, .slices = 1, .ring_step_rad = 0.01F};
  scan.world_from_sensor.position = {origin.x, origin.y, kYardSensorHeightM};
  scan.sweep.step_rad = 2 * kPiF / kYardColumns;
  for (int column = 0; column < kYardColumns; ++column) {
    const float angle_rad = first_rad + column * scan.sweep.step_rad;
    const float time_s = 0.1F * (column + 1 - kYardColumns) / kYardColumns;
    scan.sweep.columns.push_back(
        {speed_mps * time_s, 0, 0, std::cos(angle_rad), std::sin(angle_rad), time_s});
    for (int ring = 0; ring < scan.rings; ++ring) {
      const bool wall = ring == scan.rings - 1;
      scan.range_m.push_back(wall ? kWallM : 3 + 0.93F * ring);
      scan.height_m.push_back(wall ? 0.1F : 0);
      scan.z.push_back(scan.height_m.back() - kYardSensorHeightM);
      scan.point_class.push_back(wall ? PointClass::kRaised : PointClass::kGround);
    }
  }
  return scan;
}

// The rays are thinned out, and each has as few steps as can be.
TEST(RayCasterTest, OneScanOpensEveryCellBeforeAWallAndNoneBehindIt) {
  std::mt19937 random(1);
  std::uniform_real_distribution any(-3.0F, 3.0F);
  for (const float speed_mps : {0.0F, 0.0F, 10.0F}) {
    const Vec2 origin = {any(random), any(random)};
    // A moving sensor leaves a gap or an overlap at the seam, which only lies on its track here.
    const DeskewedScan scan = Yard(origin, speed_mps == 0 ? any(random) : kPiF, speed_mps);
    const GridOptions options = {.size_m = 70};
    BlockGrid grid(options.size_m, options.cell_size_m);
    grid.CentreOn(origin);
    const GridWindow& window = grid.window();
    Observation observation;
    observation.Resize(window.slots());
    const VolumeTable none = {.column_start = std::vector<int32_t>(scan.columns() + 1)};
    test::MadeRayCaster(options.size_m / 2).PaintLowest(scan, none, window, &observation);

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

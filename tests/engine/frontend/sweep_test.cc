#include "engine/frontend/sweep.h"

#include <cmath>

#include "gtest/gtest.h"

namespace sightline::test {
namespace {

TEST(SweepTest, FindsEachColumnFromItsOwnMovingOrigin) {
  constexpr int kSweepColumns = 1000;
  for (const int sense : {-1, 1}) {
    Sweep sweep = {.step_rad = sense * 2 * kPiF / kSweepColumns};
    for (int column = 0; column < kSweepColumns; ++column) {
      const float time_s = 0.1F * (column + 1 - kSweepColumns) / kSweepColumns;
      const float azimuth_rad = kPiF + (column + 0.5F) * sweep.step_rad;
      sweep.columns.push_back(
          {30 * time_s, 0, 0, std::cos(azimuth_rad), std::sin(azimuth_rad), time_s});
    }
    for (const float range_m : {10.0F, 80.0F}) {
      for (int column = 0; column < kSweepColumns; ++column) {
        const ColumnPose& pose = sweep.columns[column];
        ASSERT_NEAR(sweep.ColumnAt(pose.x + range_m * pose.direction_x, range_m * pose.direction_y),
                    column, range_m > 50 ? 0 : 1);
      }
    }
  }
}

}  // namespace
}  // namespace sightline::test

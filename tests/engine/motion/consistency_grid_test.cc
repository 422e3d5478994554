#include "engine/motion/consistency_grid.h"

#include <cstdint>
#include <vector>

#include "gtest/gtest.h"
#include "tests/engine/frontend/made_frames.h"

namespace sightline::test {
namespace {

class ConsistencyGridTest : public testing::Test {
 protected:
  // Shows a board ahead, or without `x_m` nothing, and returns the last state of its middle.
  CellState Show(int scans, double x_m = 0, bool by_track = false) {
    std::vector<Solid> solids;
    if (x_m > 0) solids.push_back({{x_m, -1, 0}, {x_m + 0.01, 1, 1.5}});
    const PoseBuffer poses = Drive(0);
    Scan scan = MakeScan(solids, poses);
    CellState state = CellState::kEmpty;
    for (int i = 0; i < scans; ++i) {
      scan.column_time.assign(scan.columns, time_ += kTurnNs);
      const SensorFrame& frame = sensor_.Process(scan, poses);
      const auto states = grid_.Update(frame, std::vector<uint8_t>(frame.volumes.size(), by_track));
      for (const int index : sensor_.work.volumes.InColumn(scan.columns / 2)) state = states[index];
    }
    return state;
  }

  TimeNs time_ = 0;
  MadeFrontEnd sensor_;
  ConsistencyGrid grid_{{.appeared_settles_s = 0.5, .entered_settles_s = 1.5}};
};

TEST_F(ConsistencyGridTest, WhatIsThereAtFirstSightSettlesSoon) {
  EXPECT_EQ(Show(4, 10.1), CellState::kAppeared);
  EXPECT_EQ(Show(3, 10.1), CellState::kSettled);
  grid_.Clear();
  sensor_.front_end.Clear();
  EXPECT_EQ(Show(1, 10.1), CellState::kAppeared);
}

TEST_F(ConsistencyGridTest, WhatEntersFreeSpaceSettlesLate) {
  Show(6);
  EXPECT_EQ(Show(14, 10.1), CellState::kEntered);
  EXPECT_EQ(Show(3, 10.1), CellState::kSettled);
}

TEST_F(ConsistencyGridTest, ATrackHoldsItsCellsUntilItEnds) {
  Show(6);
  EXPECT_EQ(Show(40, 10.1, /*by_track=*/true), CellState::kHeld);
  EXPECT_EQ(Show(1, 10.1), CellState::kSettled);
}

TEST_F(ConsistencyGridTest, ASettledCellOutlastsBeingHiddenButNotBeingSeenFree) {
  Show(10, 20.1);
  Show(8, 5.1);
  EXPECT_EQ(Show(1, 20.1), CellState::kSettled);
  Show(12);
  EXPECT_EQ(Show(1, 20.1), CellState::kEntered);
}

TEST_F(ConsistencyGridTest, WhatDrivesAwayIntoUnseenSpaceHasEntered) {
  for (int step = 0; step < 6; ++step) Show(1, 10.1 + 0.8 * step);
  EXPECT_EQ(Show(1, 14.9), CellState::kEntered);
}

}  // namespace
}  // namespace sightline::test

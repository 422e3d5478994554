#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <random>
#include <vector>

#include "engine/preprocessing/clusterer.h"
#include "engine/preprocessing/compressor.h"
#include "engine/preprocessing/consistency_grid.h"
#include "engine/preprocessing/density_filter.h"
#include "engine/preprocessing/ground_classifier.h"
#include "engine/preprocessing/placer.h"
#include "gtest/gtest.h"
#include "tests/engine/preprocessing/made_scans.h"

namespace sightline::test {
namespace {

// A scan, taken as far as its clusters.
struct Processed {
  Processed(const Scan& scan, const PoseBuffer& poses, const PlacementOptions& placement = {}) {
    Placer(placement, {}, {.position = {0, 0, kSensorHeightM}}).Place(scan, poses, &placed);
    GroundClassifier({}).Classify(&placed);
    Compressor({}).Compress(placed, &clusters);
    DensityFilter({}).MarkNoise(placed, &clusters);
    Clusterer({}).Group(placed, &clusters);
  }

  PlacedScan placed;
  Clusters clusters;
};

int CountClusters(const std::vector<Solid>& solids, const PoseBuffer& poses = Drive(0)) {
  return static_cast<int>(Processed(MakeScan(solids, poses), poses).clusters.clusters.size());
}

TEST(PlacerTest, PlacesEachColumnWithThePoseOfItsOwnTime) {
  const PoseBuffer poses = Drive(20, 0.5);
  const Scan scan = MakeScan({{{-16, -9, 0}, {-15, 9, 3}}}, poses);
  const auto worst_error_m = [&](bool compensate) {
    const PlacedScan placed = Processed(scan, poses, {.compensate_motion = compensate}).placed;
    double worst_m = -1;
    for (int cell = 0; cell < placed.cells(); ++cell) {
      if (placed.point_class[cell] != PointClass::kRaised) continue;
      worst_m = std::max(worst_m, std::abs(placed.origin().x + placed.x[cell] + 15));
    }
    return worst_m;
  };
  EXPECT_NEAR(worst_error_m(true), 0, 0.002);
  EXPECT_GT(worst_error_m(false), 1.5);
}

TEST(PlacerTest, KeepsNothingThatAJumpOfThePoseWithinTheScanFlingsAway) {
  PoseBuffer poses;
  ASSERT_TRUE(poses.Add({0, {.position = {1e6, 0, 0}}}).ok());
  ASSERT_TRUE(poses.Add({kTurnNs, {}}).ok());
  const PlacedScan placed = Processed(MakeScan({}, Drive(0)), poses).placed;
  for (int cell = 0; cell < placed.cells(); ++cell) {
    ASSERT_FALSE(placed.range_m[cell] > 0 && std::abs(placed.x[cell]) > 2 * kMaxRangeM) << cell;
  }
}

TEST(SlicesTest, BothReturnsOfAFiringAreClassified) {
  const PoseBuffer poses = Drive(0);
  // A fence lets half of each beam through.
  const Scan fence = MakeScan({{{8, -2, 0}, {8.1, 2, 1.6}}}, poses);
  Scan scan = MakeScan({{{20, -6, 0}, {21, 6, 3}}}, poses, 0, 2);
  for (int cell = 0; cell < fence.cells(); ++cell) {
    const int first = scan.CellAt(cell / scan.rings, cell % scan.rings);
    scan.x[first] = fence.x[cell];
    scan.y[first] = fence.y[cell];
    scan.z[first] = fence.z[cell];
    scan.intensity[first] = fence.intensity[cell];
  }
  const auto [placed, clusters] = Processed(scan, poses);
  const auto class_at = [&scan, &classes = placed.point_class](int ring, int slice) {
    return classes[scan.CellAt(scan.columns / 2, ring, slice)];
  };
  EXPECT_EQ(class_at(15, 0), PointClass::kRaised);
  EXPECT_EQ(class_at(15, 1), PointClass::kGround);
  EXPECT_EQ(class_at(22, 0), PointClass::kRaised);
  EXPECT_EQ(class_at(22, 1), PointClass::kRaised);
  EXPECT_EQ(clusters.clusters.size(), 2);
}

TEST(CompressorTest, ACarAndTheSignAboveItAreTwoVolumesOfOneCell) {
  const PoseBuffer poses = Drive(0);
  const Scan scan =
      MakeScan({{{15.1, -1, 0}, {16, 1, 1.5}}, {{15.1, -1, 3.2}, {15.11, 1, 4}}}, poses);
  const Clusters clusters = Processed(scan, poses).clusters;
  const auto volumes = clusters.InColumn(scan.columns / 2);
  std::vector<Volume> faces;
  for (const Volume& volume : volumes) {
    if (std::abs(volume.range_m - 15.1) < 0.02) faces.push_back(volume);
  }
  ASSERT_EQ(faces.size(), 2);
  EXPECT_NEAR(faces[0].top_m, 1.5, 0.25);
  EXPECT_NEAR(faces[1].bottom_m, 3.2, 0.25);
  EXPECT_NEAR(faces[1].top_m, 4, 0.25);
  EXPECT_NE(faces[0].cluster, faces[1].cluster);
}

// The window is made of whole cells, so the count lies between those of two circles.
TEST(DensityFilterTest, AgreesWithABruteForceCountAlsoAcrossTheSeam) {
  constexpr int kNeeded = 3;
  const PoseBuffer poses = Drive(0);
  const PlacedScan placed = Processed(MakeScan({}, poses), poses).placed;
  std::mt19937 random(1);
  Clusters clusters = {.column_start = {0}};
  const auto add = [&](int column, float range_m) {
    const ColumnPose& pose = placed.fan.columns[column];
    clusters.volumes.push_back({.x = range_m * pose.direction_x,
                                .y = range_m * pose.direction_y,
                                .range_m = range_m,
                                .column = static_cast<uint16_t>(column),
                                .points = 1});
  };
  for (int column = 0; column < placed.columns(); ++column) {
    for (int i = 0; i < (column < 200 ? 4 : static_cast<int>(column % 5 == 0)); ++i) {
      add(column, std::uniform_real_distribution(5.0F, 12.0F)(random));
    }
    if (column <= 1 || column == placed.columns() - 1) add(column, 16);  // Enough only together.
    clusters.column_start.push_back(static_cast<int32_t>(clusters.volumes.size()));
  }
  DensityFilter({.min_neighbours = kNeeded}).MarkNoise(placed, &clusters);
  int dense = 0;
  int lone = 0;
  for (const Volume& volume : clusters.volumes) {
    int near = 0;
    int around = 0;
    for (const Volume& other : clusters.volumes) {
      const float distance_m = Hypot(other.x - volume.x, other.y - volume.y);
      near += distance_m < (volume.range_m > 15 ? 0.3F : 0.2F) ? 1 : 0;
      around += distance_m < 1.2F ? 1 : 0;
    }
    if (near < kNeeded && around >= kNeeded) continue;
    EXPECT_EQ(volume.noise, around < kNeeded) << volume.column << " " << volume.range_m;
    ++(volume.noise ? lone : dense);
  }
  EXPECT_GT(std::min(dense, lone), 20);
}

TEST(ClustererTest, ABreakInRangeSplitsButASlantedSurfaceDoesNot) {
  EXPECT_EQ(CountClusters({{{10, 0, 0}, {10.1, 2, 2}}, {{13, -2, 0}, {13.1, 0.5, 2}}}), 2);
  // Its far returns are half a metre apart.
  EXPECT_EQ(CountClusters({{{5, 8, 0}, {25, 8.1, 2}}}), 1);
}

TEST(ClustererTest, NeighboursJoinOnlyIfTheirHeightsOverlap) {
  const Solid low = {{15, 0, 0}, {15.1, 2, 1.5}};
  EXPECT_EQ(CountClusters({low, {{15, -2, 1}, {15.1, 0, 4}}}), 1);
  EXPECT_EQ(CountClusters({low, {{15, -2, 3}, {15.1, 0, 4}}}), 2);
}

TEST(ClustererTest, FollowsEachOfSeveralVolumesOfAColumn) {
  EXPECT_EQ(CountClusters({{{8, -2, 0}, {8.01, 2, 0.8}},
                           {{12, -2, 0}, {12.01, 2, 1.6}},
                           {{16, -2, 0}, {16.01, 2, 3}}}),
            3);
}

TEST(ClustererTest, DoesNotSplitAtTheSeam) {
  const std::vector<Solid> behind = {{{-12.1, -1, 0}, {-12, 1, 2}}};
  EXPECT_EQ(CountClusters(behind), 1);
  EXPECT_EQ(CountClusters(behind, Drive(30)), 1);
  EXPECT_EQ(CountClusters(behind, Drive(15, 0.4)), 1);
  EXPECT_EQ(CountClusters(behind, Drive(15, -0.4)), 1);
}

TEST(ClustererTest, DoesNotSplitAFollowerAtTheSeam) {
  // It keeps its place in the sensor's frame.
  const Scan scan = MakeScan({{{-12.1, -1, 0}, {-12, 1, 2}}}, Drive(0));
  EXPECT_EQ(Processed(scan, Drive(15)).clusters.clusters.size(), 1);
}

class ConsistencyGridTest : public testing::Test {
 protected:
  // Shows a board ahead, or without `x_m` nothing, and returns the last state of its middle.
  CellState Show(int scans, double x_m = 0, bool by_track = false) {
    std::vector<Solid> solids;
    if (x_m > 0) solids.push_back({{x_m, -1, 0}, {x_m + 0.01, 1, 1.5}});
    const PoseBuffer poses = Drive(0);
    Processed scan(MakeScan(solids, poses), poses);
    CellState state = CellState::kEmpty;
    for (int i = 0; i < scans; ++i) {
      scan.placed.time = time_ += kTurnNs;
      grid_.BeginScan(scan.placed);
      for (const Volume& volume : scan.clusters.volumes) {
        const CellState hit = grid_.Hit(volume, by_track);
        if (volume.column == scan.placed.columns() / 2) state = hit;
      }
    }
    return state;
  }

  TimeNs time_ = 0;
  ConsistencyGrid grid_{/*appeared_settles_s=*/0.5, /*entered_settles_s=*/1.5};
};

TEST_F(ConsistencyGridTest, WhatIsThereAtFirstSightSettlesSoon) {
  EXPECT_EQ(Show(4, 10.1), CellState::kAppeared);
  EXPECT_EQ(Show(3, 10.1), CellState::kSettled);
  grid_.Clear();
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

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <random>
#include <vector>

#include "gtest/gtest.h"
#include "tests/engine/frontend/made_frames.h"

namespace sightline::test {
namespace {

// A scan, taken as far as its clusters.
struct Processed {
  Processed(const Scan& scan, const PoseBuffer& poses, const PlacementOptions& placement = {}) {
    MadeFrontEnd sensor(placement);
    clusters = sensor.Process(scan, poses).clusters;
    deskewed = sensor.work.scan;
    table = sensor.work.volumes;
  }

  DeskewedScan deskewed;
  VolumeTable table;
  Clusters clusters;
};

int CountClusters(const std::vector<Solid>& solids, const PoseBuffer& poses = Drive(0)) {
  return Processed(MakeScan(solids, poses), poses).clusters.size();
}

TEST(DeskewerTest, PlacesEachColumnWithThePoseOfItsOwnTime) {
  const PoseBuffer poses = Drive(20, 0.5);
  const Scan scan = MakeScan({{{-16, -9, 0}, {-15, 9, 3}}}, poses);
  const auto worst_error_m = [&](bool compensate) {
    const DeskewedScan deskewed =
        Processed(scan, poses, {.compensate_motion = compensate}).deskewed;
    double worst_m = -1;
    for (int cell = 0; cell < deskewed.cells(); ++cell) {
      if (deskewed.point_class[cell] != PointClass::kRaised) continue;
      worst_m = std::max(worst_m, std::abs(deskewed.origin().x + deskewed.x[cell] + 15));
    }
    return worst_m;
  };
  EXPECT_NEAR(worst_error_m(true), 0, 0.002);
  EXPECT_GT(worst_error_m(false), 1.5);
}

TEST(DeskewerTest, KeepsNothingThatAJumpOfThePoseWithinTheScanFlingsAway) {
  PoseBuffer poses;
  ASSERT_TRUE(poses.Add({0, {.position = {1e6, 0, 0}}}).ok());
  ASSERT_TRUE(poses.Add({kTurnNs, {}}).ok());
  const DeskewedScan deskewed = Processed(MakeScan({}, Drive(0)), poses).deskewed;
  for (int cell = 0; cell < deskewed.cells(); ++cell) {
    ASSERT_FALSE(deskewed.range_m[cell] > 0 && std::abs(deskewed.x[cell]) > 2 * kMaxRangeM) << cell;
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
  const auto [deskewed, table, clusters] = Processed(scan, poses);
  const auto class_at = [&scan, &classes = deskewed.point_class](int ring, int slice) {
    return classes[scan.CellAt(scan.columns / 2, ring, slice)];
  };
  EXPECT_EQ(class_at(15, 0), PointClass::kRaised);
  EXPECT_EQ(class_at(15, 1), PointClass::kGround);
  EXPECT_EQ(class_at(22, 0), PointClass::kRaised);
  EXPECT_EQ(class_at(22, 1), PointClass::kRaised);
  EXPECT_EQ(clusters.size(), 2);
}

TEST(CompressorTest, ACarAndTheSignAboveItAreTwoVolumesOfOneCell) {
  const PoseBuffer poses = Drive(0);
  const Scan scan =
      MakeScan({{{15.1, -1, 0}, {16, 1, 1.5}}, {{15.1, -1, 3.2}, {15.11, 1, 4}}}, poses);
  const auto [deskewed, table, clusters] = Processed(scan, poses);
  std::vector<Volume> faces;
  std::vector<int> cluster_of_face;
  for (const int index : table.InColumn(scan.columns / 2)) {
    if (std::abs(table.volumes[index].range_m - 15.1) >= 0.02) continue;
    faces.push_back(table.volumes[index]);
    cluster_of_face.push_back(clusters.ClusterOf(index));
  }
  ASSERT_EQ(faces.size(), 2);
  EXPECT_NEAR(faces[0].top_m, 1.5, 0.25);
  EXPECT_NEAR(faces[1].bottom_m, 3.2, 0.25);
  EXPECT_NEAR(faces[1].top_m, 4, 0.25);
  EXPECT_NE(cluster_of_face[0], cluster_of_face[1]);
}

// The window is made of whole cells, so the count lies between those of two circles.
TEST(DensityFilterTest, AgreesWithABruteForceCountAlsoAcrossTheSeam) {
  constexpr int kNeeded = 3;
  const PoseBuffer poses = Drive(0);
  const DeskewedScan deskewed = Processed(MakeScan({}, poses), poses).deskewed;
  std::mt19937 random(1);
  VolumeTable table = {.column_start = {0}};
  const auto add = [&](int column, float range_m) {
    const ColumnPose& pose = deskewed.sweep.columns[column];
    table.volumes.push_back({.x = range_m * pose.direction_x,
                             .y = range_m * pose.direction_y,
                             .range_m = range_m,
                             .points = 1});
    table.column_of_volume.push_back(column);
  };
  for (int column = 0; column < deskewed.columns(); ++column) {
    for (int i = 0; i < (column < 200 ? 4 : static_cast<int>(column % 5 == 0)); ++i) {
      add(column, std::uniform_real_distribution(5.0F, 12.0F)(random));
    }
    if (column <= 1 || column == deskewed.columns() - 1) add(column, 16);  // Enough only together.
    table.column_start.push_back(static_cast<int32_t>(table.volumes.size()));
  }
  DensityFilter({.min_neighbours = kNeeded}).MarkNoise(deskewed, &table);
  int dense = 0;
  int lone = 0;
  for (int index = 0; index < table.size(); ++index) {
    const Volume& volume = table.volumes[index];
    int near = 0;
    int around = 0;
    for (const Volume& other : table.volumes) {
      const float distance_m = Hypot(other.x - volume.x, other.y - volume.y);
      near += distance_m < (volume.range_m > 15 ? 0.3F : 0.2F) ? 1 : 0;
      around += distance_m < 1.2F ? 1 : 0;
    }
    if (near < kNeeded && around >= kNeeded) continue;
    EXPECT_EQ(table.is_noise[index] != 0, around < kNeeded) << index << " " << volume.range_m;
    ++(table.is_noise[index] != 0 ? lone : dense);
  }
  EXPECT_GT(std::min(dense, lone), 20);
}

TEST(BreakpointClustererTest, ABreakInRangeSplitsButASlantedSurfaceDoesNot) {
  EXPECT_EQ(CountClusters({{{10, 0, 0}, {10.1, 2, 2}}, {{13, -2, 0}, {13.1, 0.5, 2}}}), 2);
  // Its far returns are half a metre apart.
  EXPECT_EQ(CountClusters({{{5, 8, 0}, {25, 8.1, 2}}}), 1);
}

TEST(BreakpointClustererTest, NeighboursJoinOnlyIfTheirHeightsOverlap) {
  const Solid low = {{15, 0, 0}, {15.1, 2, 1.5}};
  EXPECT_EQ(CountClusters({low, {{15, -2, 1}, {15.1, 0, 4}}}), 1);
  EXPECT_EQ(CountClusters({low, {{15, -2, 3}, {15.1, 0, 4}}}), 2);
}

TEST(BreakpointClustererTest, FollowsEachOfSeveralVolumesOfAColumn) {
  EXPECT_EQ(CountClusters({{{8, -2, 0}, {8.01, 2, 0.8}},
                           {{12, -2, 0}, {12.01, 2, 1.6}},
                           {{16, -2, 0}, {16.01, 2, 3}}}),
            3);
}

TEST(BreakpointClustererTest, DoesNotSplitAtTheSeam) {
  const std::vector<Solid> behind = {{{-12.1, -1, 0}, {-12, 1, 2}}};
  EXPECT_EQ(CountClusters(behind), 1);
  EXPECT_EQ(CountClusters(behind, Drive(30)), 1);
  EXPECT_EQ(CountClusters(behind, Drive(15, 0.4)), 1);
  EXPECT_EQ(CountClusters(behind, Drive(15, -0.4)), 1);
}

TEST(BreakpointClustererTest, DoesNotSplitAFollowerAtTheSeam) {
  // It keeps its place in the sensor's frame.
  const Scan scan = MakeScan({{{-12.1, -1, 0}, {-12, 1, 2}}}, Drive(0));
  EXPECT_EQ(Processed(scan, Drive(15)).clusters.size(), 1);
}

}  // namespace
}  // namespace sightline::test

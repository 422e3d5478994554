#include "engine/frontend/clusters/raster_clusterer.h"

#include <gtest/gtest.h>

#include <cstdint>
#include <vector>

namespace sightline {
namespace {

constexpr int kColumns = 100;

struct VolumeInColumn : Volume {
  int column = kColumns / 2;
};

VolumeInColumn At(float x, float y, float top_m = 1, uint16_t points = 2) {
  return {{.x = x,
           .y = y,
           .range_m = Hypot(x, y),
           .bottom_m = top_m - 0.5F,
           .top_m = top_m,
           .points = points}};
}

// `volumes` must be ordered by column.
int CountClusters(const std::vector<VolumeInColumn>& volumes, const RasterOptions& options = {},
                  double heading_rad = 0) {
  DeskewedScan scan = {.world_from_vehicle = {.orientation = FromRollPitchYaw(0, 0, heading_rad)}};
  scan.sweep.columns.resize(kColumns);
  VolumeTable table = {.column_start = std::vector<int32_t>(kColumns + 1)};
  for (const VolumeInColumn& volume : volumes) {
    table.volumes.push_back(volume);
    table.column_of_volume.push_back(volume.column);
    table.is_noise.push_back(0);
    for (int later = volume.column + 1; later <= kColumns; ++later) ++table.column_start[later];
  }
  Clusters clusters;
  RasterClusterer(options).Group(scan, table, &clusters);
  return clusters.size();
}

TEST(RasterClustererTest, JoinsEightNeighboursOfAnyHeight) {
  for (const float ahead_m : {-0.4F, 0.0F, 0.4F}) {
    for (const float left_m : {-0.4F, 0.0F, 0.4F}) {
      EXPECT_EQ(CountClusters({At(50.2F, 0.2F), At(50.2F + ahead_m, 0.2F + left_m, 2)}), 1);
    }
  }
}

TEST(RasterClustererTest, FillsUpToThreeCellsBetweenSimilarHeights) {
  EXPECT_EQ(CountClusters({At(50.2F, 0.2F), At(51.8F, 0.2F, 1.2F)}), 1);
  EXPECT_EQ(CountClusters({At(50.2F, 0.2F), At(52.2F, 0.2F)}), 2);
  EXPECT_EQ(CountClusters({At(50.2F, 0.2F), At(51.0F, 0.2F, 1.5F)}), 2);
}

TEST(RasterClustererTest, FillsAGapToTheSideOnlyAlongTheBeams) {
  EXPECT_EQ(CountClusters({At(0.2F, 50.2F), At(0.2F, 51.8F)}), 1);
  EXPECT_EQ(CountClusters({At(50.2F, 0.2F), At(50.2F, 1.0F)}), 2);
}

TEST(RasterClustererTest, ASingleReturnLinksNothing) {
  EXPECT_EQ(CountClusters({At(50.2F, 0.2F), At(50.2F, 0.6F, 1, 2), At(50.2F, 1.0F)}), 1);
  EXPECT_EQ(CountClusters({At(50.2F, 0.2F), At(50.2F, 0.6F, 1, 1), At(50.2F, 1.0F)}), 2);
}

TEST(RasterClustererTest, NarrowCellsNearbyPartACarFromABarrierAtAnyHeading) {
  const std::vector<VolumeInColumn> volumes = {At(15, 4.9F), At(15, 5.3F)};
  EXPECT_EQ(CountClusters(volumes), 2);
  EXPECT_EQ(CountClusters(volumes, {.near_reach_m = 0}), 1);
  EXPECT_EQ(CountClusters({At(-4.9F, 15), At(-5.3F, 15)}, {}, kPi / 2), 2);
}

TEST(RasterClustererTest, ARailIsWholeAcrossBothCellSizesAndEndsAtTheReach) {
  std::vector<VolumeInColumn> rail;
  for (int post = -49; post < 50; ++post) rail.push_back(At(1.6F * post + 0.2F, 5));
  EXPECT_EQ(CountClusters(rail), 1);
  EXPECT_EQ(CountClusters(rail, {.reach_m = 76}), 5);
}

TEST(RasterClustererTest, ABridgeIsNoPartOfTheTruckUnderItButItsRoofIs) {
  VolumeInColumn side = At(40.2F, 3, 3);
  side.bottom_m = 0.3F;
  EXPECT_EQ(CountClusters({side, At(40.2F, 3, 5.2F)}), 2);
  EXPECT_EQ(CountClusters({side, At(40.2F, 3, 3.7F)}), 1);
}

TEST(RasterClustererTest, JoinsTheHalvesOfAFollowerByRange) {
  VolumeInColumn early = At(-23, 0.1F);
  VolumeInColumn late = At(-20, -0.1F);
  early.column = 0;
  late.column = kColumns - 1;
  EXPECT_EQ(CountClusters({early, late}), 2);
  early.range_m = 20.5F;  // The sensor was farther back too.
  EXPECT_EQ(CountClusters({early, late}), 1);
}

}  // namespace
}  // namespace sightline

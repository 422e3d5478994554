#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/frontend/clusters/region_grower.h"
#include "engine/frontend/deskewer.h"
#include "engine/frontend/ground/terrain_classifier.h"
#include "engine/frontend/volumes/compressor.h"
#include "gtest/gtest.h"
#include "tests/engine/frontend/made_scans.h"

namespace sightline::test {
namespace {

constexpr float kPassageM = 2.2F;

DeskewedScan Classify(const Scan& scan) {
  DeskewedScan deskewed;
  Deskewer({}, {}, {.position = {0, 0, kSensorHeightM}}).Deskew(scan, Drive(0), &deskewed);
  TerrainClassifier({}, kPassageM).Classify(&deskewed);
  return deskewed;
}

int CountRegions(const Scan& scan, const RegionOptions& options = {}) {
  const DeskewedScan deskewed = Classify(scan);
  VolumeTable table;
  Compressor({}).Compress(deskewed, &table);
  table.is_noise.assign(table.size(), 0);
  Clusters clusters;
  RegionGrower(options, kPassageM).Group(deskewed, table, &clusters);
  return clusters.size();
}

// Returns every 0.25 m from 3 to 20 m.
template <typename Height>
SurfaceLine FitTo(Height height_at) {
  std::vector<ProfilePoint> points;
  for (int step = 12; step <= 80; ++step) points.push_back({step / 4.0F, height_at(step / 4.0F)});
  SurfaceLine surface({});
  surface.Fit({}, points);
  return surface;
}

TEST(SurfaceLineTest, BendsWithASlopeAndHoldsItsLineAcrossABump) {
  const SurfaceLine surface = FitTo([](float range_m) {
    return 0.2F * std::max(range_m - 10, 0.0F) + (std::abs(range_m - 6) < 0.6F ? 0.15F : 0);
  });
  EXPECT_NEAR(surface.At(6).z, 0, 0.02);
  EXPECT_NEAR(surface.At(15).z, 1, 0.01);
  EXPECT_NEAR(surface.At(15).slope, 0.2, 0.01);
  EXPECT_FLOAT_EQ(surface.At(23).unseen_m, 3);
}

TEST(SurfaceLineTest, DoesNotJumpOntoAFlatTop) {
  const SurfaceLine surface =
      FitTo([](float range_m) { return std::abs(range_m - 10) < 2 ? 0.8F : 0; });
  EXPECT_NEAR(surface.At(10).z, 0, 0.01);
  EXPECT_EQ(surface.At(18).unseen_m, 0);
}

TEST(TerrainClassifierTest, KeepsAFaintSurfaceButNotALoneFaintReturn) {
  Scan scan = MakeScan({}, Drive(0));
  scan.intensity.assign(scan.cells(), 0);
  const int dust = scan.CellAt(100, 10);
  for (auto* values : {&scan.x, &scan.y, &scan.z}) (*values)[dust] *= 0.6F;
  const DeskewedScan deskewed = Classify(scan);
  EXPECT_EQ(deskewed.point_class[dust], PointClass::kDiscarded);
  EXPECT_EQ(deskewed.point_class[dust + 1], PointClass::kGround);
}

TEST(TerrainClassifierTest, FindsTheSurfaceInLaterReturnsToo) {
  const DeskewedScan deskewed = Classify(MakeScan({}, Drive(0), 0, 2));
  EXPECT_EQ(deskewed.point_class[deskewed.rings + 5], PointClass::kGround);
}

TEST(RegionGrowerTest, SeparatesByDistanceAndJoinsAcrossTheSeam) {
  EXPECT_EQ(
      CountRegions(MakeScan({{{10, -3, 0}, {10.2, 0, 2}}, {{12, 0, 0}, {12.2, 3, 2}}}, Drive(0))),
      2);
  EXPECT_EQ(CountRegions(MakeScan({{{-11, -3, 0}, {-10, 3, 2}}}, Drive(0))), 1);
}

TEST(RegionGrowerTest, LooksPastMissingReturns) {
  Scan scan = MakeScan({{{10, -3, 0}, {11, 3, 2}}}, Drive(0));
  const int ahead = scan.CellAt(scan.columns / 2, 0);
  for (auto* values : {&scan.x, &scan.y, &scan.z})
    std::fill_n(&(*values)[ahead], 3 * scan.rings, 0);
  EXPECT_EQ(CountRegions(scan), 1);
  EXPECT_EQ(CountRegions(scan, {.max_skipped_beams = 2}), 2);
}

TEST(RegionGrowerTest, KeepsACrownApartFromItsTrunk) {
  const Solid trunk = {{10, -0.2, 0}, {10.4, 0.2, 3}};
  EXPECT_EQ(CountRegions(MakeScan({trunk, {{10, 0, 1}, {10.4, 2, 2}}}, Drive(0))), 1);
  EXPECT_EQ(CountRegions(MakeScan({trunk, {{10, 0, 2.5}, {10.4, 2, 3.5}}}, Drive(0))), 2);
}

TEST(RegionGrowerTest, GrowsOneRegionAllRound) {
  const Scan yard = MakeScan({{{6, -7, 0}, {7, 7, 5}},
                              {{-7, -7, 0}, {-6, 7, 5}},
                              {{-7, 6, 0}, {7, 7, 5}},
                              {{-7, -7, 0}, {7, -6, 5}}},
                             Drive(0));
  EXPECT_EQ(CountRegions(yard), 1);
}

}  // namespace
}  // namespace sightline::test

#include "engine/sensors/cloud_organiser.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>
#include <random>
#include <utility>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"

namespace sightline {
namespace {

using ::testing::HasSubstr;

constexpr int kColumns = 512;
constexpr int kRings = 16;

// As KITTI orders them: from the top ring down, each from straight ahead to the left.
PointCloud KittiCloud(double ring_step_deg) {
  PointCloud cloud = {.start_time = 1000, .end_time = 1000 + kColumns * 100};
  for (int ring = kRings - 1; ring >= 0; --ring) {
    for (int step = 0; step < kColumns; ++step) {
      const float azimuth_rad = 2 * kPi * (step + 0.5) / kColumns;
      const float z = 10 * std::tan(Radians(ring * ring_step_deg - 10.02));
      cloud.points.push_back({10 * std::cos(azimuth_rad), 10 * std::sin(azimuth_rad), z, 0.2F});
    }
  }
  return cloud;
}

std::vector<int> Order(bool shuffled) {
  std::vector<int> order(kColumns * kRings);
  std::iota(order.begin(), order.end(), 0);
  if (shuffled) std::shuffle(order.begin(), order.end(), std::mt19937(1));
  return order;
}

// Point i of `cloud` is point order[i] of a KittiCloud.
void ExpectEachPointInItsCell(const PointCloud& cloud, const std::vector<int>& order) {
  Scan scan;
  ASSERT_TRUE(CloudOrganiser().Organise(cloud, &scan).ok());
  ASSERT_EQ(scan.columns, kColumns);
  ASSERT_EQ(scan.rings, kRings);
  EXPECT_EQ(scan.column_time[kColumns / 2 - 1], (cloud.start_time + cloud.end_time) / 2);
  EXPECT_EQ(scan.end_time(), cloud.end_time);
  for (int i = 0; i < order.size(); ++i) {
    const int from_behind = (order[i] + kColumns / 2) % kColumns;
    const int cell = scan.CellAt(cloud.clockwise ? kColumns - 1 - from_behind : from_behind,
                                 kRings - 1 - order[i] / kColumns);
    ASSERT_EQ(scan.cell_of_input[i], cell) << i;
    ASSERT_EQ(scan.z[cell], cloud.points[i].z);
    ASSERT_EQ(scan.intensity[cell], 51);
  }
}

// Lasers a sixth of a degree apart, each with an azimuth of its own, and 2 cm over the origin. One
// in ten returns is near, where that offset smears its elevation into the next laser's.
PointCloud DenseCloud() {
  PointCloud cloud;
  std::mt19937 random(1);
  for (int step = 0; step < kColumns; ++step) {
    for (int ring = 0; ring < kRings; ++ring) {
      const float azimuth_rad = 2 * kPi * (step + 0.1 + 0.2 * (ring % 4)) / kColumns;
      const float range_m =
          std::uniform_real_distribution(1.0F, 2.0F)(random) * (random() % 10 == 0 ? 5 : 30);
      const float z = 0.02 + range_m * std::tan(Radians(ring / 6.0 - 3));
      cloud.points.push_back(
          {range_m * std::cos(azimuth_rad), range_m * std::sin(azimuth_rad), z, 0.2F});
    }
  }
  return cloud;
}

TEST(CloudOrganiserTest, TellsCloseLasersApartInAnyOrder) {
  PointCloud cloud = DenseCloud();
  Scan first;
  ASSERT_TRUE(CloudOrganiser().Organise(cloud, &first).ok());
  EXPECT_EQ(first.columns, kColumns);
  // No ring holds the far returns of two lasers.
  std::map<int, int> laser_of_ring;
  for (int i = 0; i < cloud.points.size(); ++i) {
    if (std::hypot(cloud.points[i].x, cloud.points[i].y) < 20) continue;
    const int ring = first.cell_of_input[i] % first.rings;
    ASSERT_EQ(laser_of_ring.try_emplace(ring, i % kRings).first->second, i % kRings) << i;
  }
  for (int seed = 0; seed < 3; ++seed) {
    std::shuffle(cloud.points.begin(), cloud.points.end(), std::mt19937(seed));
    Scan scan;
    ASSERT_TRUE(CloudOrganiser().Organise(cloud, &scan).ok());
    EXPECT_TRUE(scan.x == first.x && scan.z == first.z) << seed;
  }
}

TEST(CloudOrganiserTest, SetsAsideRingNumbersThatContradictThePoints) {
  const std::vector<std::pair<bool, int (*)(int)>> fields = {
      {false, [](int i) { return i / kColumns; }},
      {true, [](int) { return 0; }},
      {true, [](int i) { return i % kRings; }}};
  for (const auto& [is_wrong, ring_of_point] : fields) {
    PointCloud cloud = KittiCloud(2);
    for (int i = 0; i < cloud.points.size(); ++i) cloud.rings.push_back(ring_of_point(i));
    ExpectEachPointInItsCell(cloud, Order(false));
    Scan scan;
    ASSERT_TRUE(CloudOrganiser().Organise(cloud, &scan).ok());
    EXPECT_EQ(scan.rings_set_aside, is_wrong);
  }
}

// These rings are too close for their elevations to tell them apart.
TEST(CloudOrganiserTest, FindsRingsFromKittisOrder) {
  PointCloud cloud = KittiCloud(0.02);
  ExpectEachPointInItsCell(cloud, Order(false));
  cloud.clockwise = false;
  ExpectEachPointInItsCell(cloud, Order(false));
}

TEST(CloudOrganiserTest, MissingReturnsDoNotBreakKittisOrder) {
  PointCloud cloud = KittiCloud(0.02);
  const auto is_missing = [](int i) { return i % kColumns < 3 || i % 29 == 0; };
  for (int i = 0; i < cloud.points.size(); ++i) {
    if (is_missing(i)) cloud.points[i] = {i % 2 == 0 ? 0 : std::nanf("")};
  }
  Scan scan;
  ASSERT_TRUE(CloudOrganiser().Organise(cloud, &scan).ok());
  ASSERT_EQ(scan.rings, kRings);
  for (int i = 0; i < cloud.points.size(); ++i) {
    ASSERT_EQ(scan.cell_of_input[i] % kRings,
              is_missing(i) ? Scan::kNoCell : kRings - 1 - i / kColumns);
  }
}

TEST(CloudOrganiserTest, RanksTheRingFieldByElevation) {
  const PointCloud kitti = KittiCloud(0.02);
  PointCloud cloud;
  for (const int index : Order(true)) {
    cloud.points.push_back(kitti.points[index]);
    cloud.rings.push_back(255 - index / kColumns * 7 % kRings);
  }
  ExpectEachPointInItsCell(cloud, Order(true));
}

TEST(CloudOrganiserTest, FindsTheRingsOfAnUnorderedCloud) {
  const PointCloud kitti = KittiCloud(1);
  PointCloud cloud;
  for (const int index : Order(true)) cloud.points.push_back(kitti.points[index]);
  ExpectEachPointInItsCell(cloud, Order(true));
}

TEST(CloudOrganiserTest, AnEmptyCloudLeavesNothingOfTheLastOne) {
  CloudOrganiser organiser;
  Scan scan;
  ASSERT_TRUE(organiser.Organise(KittiCloud(1), &scan).ok());
  ASSERT_TRUE(organiser.Organise({}, &scan).ok());
  EXPECT_GE(scan.columns, Scan::kMinColumns);
  EXPECT_GE(scan.rings, 1);
  EXPECT_TRUE(scan.cell_of_input.empty());
  for (int cell = 0; cell < scan.cells(); ++cell) ASSERT_FALSE(scan.HasReturn(cell));
}

TEST(CloudOrganiserTest, CountsInvalidPointsButNotMissingReturns) {
  const float infinity = std::numeric_limits<float>::infinity();
  const PointCloud cloud = {
      .points = {{std::nanf(""), 1, 1}, {1, infinity, 1}, {1, 1, -1e6F}, {}, {5, 0, 0, infinity}}};
  Scan scan;
  ASSERT_TRUE(CloudOrganiser().Organise(cloud, &scan).ok());
  EXPECT_EQ(scan.invalid_points, 3);
  EXPECT_EQ(std::count(scan.cell_of_input.begin(), scan.cell_of_input.end(), Scan::kNoCell), 4);
  ASSERT_NE(scan.cell_of_input[4], Scan::kNoCell);
  EXPECT_EQ(scan.intensity[scan.cell_of_input[4]], 255);
}

TEST(CloudOrganiserTest, KeepsBothSidesOfAnEdgeThatFallIntoOneCell) {
  Scan scan;
  ASSERT_TRUE(CloudOrganiser().Organise({.points = {{20, 0.02F, 0}, {10, 0.01F, 0}}}, &scan).ok());
  EXPECT_EQ(scan.x[scan.cell_of_input[0]], 20);
  EXPECT_EQ(scan.x[scan.cell_of_input[1]], 10);
}

TEST(CloudOrganiserTest, NamesContradictions) {
  const auto refusal = [](const PointCloud& cloud) {
    Scan scan;
    return CloudOrganiser().Organise(cloud, &scan).ToString();
  };
  EXPECT_THAT(refusal({.rings = {1}}), HasSubstr("ring numbers"));
  EXPECT_THAT(refusal({.start_time = 1}), HasSubstr("a turn takes"));
  EXPECT_THAT(refusal({.end_time = 2 * kNsPerSecond}), HasSubstr("a turn takes"));
  EXPECT_THAT(refusal({.start_azimuth_rad = std::nan("")}), HasSubstr("azimuth"));
}

TEST(CloudOrganiserTest, SecondReturnsGetASliceOfTheirOwn) {
  PointCloud cloud;
  for (int step = 0; step < 512; ++step) {
    for (int ring = 0; ring < 4; ++ring) {
      for (const float range_m : {20.0F, 5.0F}) {
        const Vec2 place = range_m * Direction((step + 0.5) * 2 * kPi / 512);
        cloud.points.push_back(
            {static_cast<float>(place.x), static_cast<float>(place.y), 0.02F * ring * range_m});
        cloud.rings.push_back(ring);
      }
    }
  }
  Scan scan;
  ASSERT_TRUE(CloudOrganiser().Organise(cloud, &scan).ok());
  EXPECT_EQ(scan.columns, 512);
  ASSERT_EQ(scan.slices, 2);
  for (int i = 0; i < cloud.points.size(); ++i) {
    const int cell = scan.cell_of_input[i];
    ASSERT_EQ(scan.x[cell], cloud.points[i].x);
    ASSERT_EQ(cell / scan.rings % 2, i % 2 == 0 ? 1 : 0);
  }
}

}  // namespace
}  // namespace sightline

#include <cmath>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "engine/core/grid/observation.h"
#include "engine/stationary/corridors/corridor_extractor.h"
#include "engine/stationary/corridors/road_course.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"

namespace sightline {
namespace {

using ::testing::HasSubstr;

constexpr double kCellM = 0.2;
constexpr VehicleShape kVehicle = {.front_m = 3, .rear_m = 1, .width_m = 2};

// A painted grid. It starts as free ground 16 m wide, along x from -10 m to 30 m.
class CorridorTest : public testing::Test {
 protected:
  CorridorTest() {
    grid_.CentreOn({});
    Paint({-10, -8}, {30, 8}, CellClass::kFreeGroundSeen);
  }

  void Paint(Vec2 low, Vec2 high, Layer layer, uint8_t value) {
    const Vec2 from = grid_.window().ToGrid(low);
    const Vec2 to = grid_.window().ToGrid(high);
    for (auto x = std::lround(from.x); x < std::lround(to.x); ++x) {
      for (auto y = std::lround(from.y); y < std::lround(to.y); ++y) {
        const auto [slot, cell] = grid_.window().AddressOf(x, y);
        grid_.Write(slot)[layer][cell] = value;
      }
    }
  }
  void Paint(Vec2 low, Vec2 high, CellClass label) {
    Paint(low, high, Layer::kFused, static_cast<uint8_t>(label));
  }

  std::vector<Corridor> Extract(const Pose& vehicle = {}) {
    extractor_.Extract(grid_, time_, vehicle, boxes_, &traffic_, &corridors_);
    return corridors_;
  }
  Corridor Along(std::vector<Vec2> points = {{-5, 0}, {50, 0}}, const Pose& vehicle = {}) {
    EXPECT_TRUE(extractor_.SetPaths({{"path", std::move(points)}}).ok());
    return Extract(vehicle).front();
  }

  BlockGrid grid_{80, kCellM};
  TimeNs time_ = 0;
  std::vector<TrackedBox> boxes_;
  Traffic traffic_;
  CorridorExtractor extractor_{
      {.length_m = 40, .element_length_m = 1, .reach_m = 6, .max_curb_gap_m = 4},
      kVehicle,
      kCellM,
      std::make_unique<RoadCourse>()};
  std::vector<Corridor> corridors_;
};

void ExpectBound(const Bound& bound, double offset_m, BoundCause cause) {
  EXPECT_NEAR(bound.offset_m, offset_m, 0.15);
  EXPECT_EQ(bound.cause, cause);
}

TEST_F(CorridorTest, IntervalsRunFromRightToLeftWithoutGaps) {
  using enum CellClass;
  Paint({0, -3.2}, {30, -3}, kCurb);
  Paint({0, 1.6}, {30, 1.8}, kMarking);
  Paint({0, 4}, {30, 4.4}, kObstacle);
  Paint({0, 4.4}, {30, 8}, kUnknown);
  const RoadElement element = Along().elements[10];
  EXPECT_EQ(element.station_m, 10);
  EXPECT_LT(Norm(element.anchor - Vec2{10, 0}), 1e-9);
  const std::vector<std::pair<CellClass, double>> left_ends = {
      {kFreeGroundSeen, -3.2}, {kCurb, -3},      {kFreeGroundSeen, 1.6}, {kMarking, 1.8},
      {kFreeGroundSeen, 4},    {kObstacle, 4.4}, {kUnknown, 6}};
  ASSERT_EQ(element.intervals.size(), left_ends.size());
  float edge_m = element.intervals[0].right_offset_m;
  for (int i = 0; i < left_ends.size(); ++i) {
    EXPECT_EQ(element.intervals[i].label, left_ends[i].first);
    EXPECT_EQ(element.intervals[i].right_offset_m, edge_m);
    edge_m = element.intervals[i].left_offset_m;
    EXPECT_NEAR(edge_m, left_ends[i].second, 0.1);
  }
  ExpectBound(element.right, -3.1, BoundCause::kCurb);
  ExpectBound(element.left, 4, BoundCause::kObstacle);
}

TEST_F(CorridorTest, UnknownSpaceBoundsButDoesNotBlock) {
  Paint({0, 2}, {30, 8}, CellClass::kUnknown);
  const Corridor corridor = Along();
  ExpectBound(corridor.elements[10].left, 2, BoundCause::kUnknownSpace);
  ExpectBound(corridor.elements[10].right, -6, BoundCause::kSearchLimit);
  ExpectBound(corridor.elements[35].right, 0, BoundCause::kUnknownSpace);
  EXPECT_FALSE(corridor.blocked_at_m.has_value());
  EXPECT_NEAR(corridor.free_until_m, 30 - kVehicle.front_m, kCellM);
}

TEST_F(CorridorTest, ACurbBridgesAShortGapButNotASideStreet) {
  for (const double x : {0, 7, 22}) Paint({x, 3}, {x + 4, 3.2}, CellClass::kCurb);
  const Corridor corridor = Along();
  ExpectBound(corridor.elements[5].left, 3.1, BoundCause::kCurb);
  ExpectBound(corridor.elements[16].left, 6, BoundCause::kSearchLimit);
}

TEST_F(CorridorTest, RoughGroundBoundsButARoughCellDoesNot) {
  Paint({0, 3}, {30, 8}, Layer::kRoughness, 200);
  Paint({10, -3.2}, {10.2, -3}, Layer::kRoughness, 200);
  const RoadElement element = Along().elements[10];
  ExpectBound(element.left, 3, BoundCause::kVerge);
  ExpectBound(element.right, -6, BoundCause::kSearchLimit);
}

TEST_F(CorridorTest, SaysWhatEndsTheLengths) {
  const auto expect_end = [&](double until_m, LengthLimit limit,
                              std::vector<Vec2> path = {{-5, 0}, {50, 0}}) {
    const Corridor corridor = Along(std::move(path));
    EXPECT_NEAR(corridor.free_until_m, until_m, kCellM);
    EXPECT_EQ(corridor.clear_until_m, corridor.free_until_m);
    EXPECT_EQ(corridor.free_limit, limit);
    EXPECT_EQ(corridor.clear_limit, limit);
  };
  expect_end(10, LengthLimit::kEndOfPath, {{-5, 0}, {10, 0}});
  expect_end(27, LengthLimit::kUnknownSpace);
  Paint({25, -1}, {26, 1}, CellClass::kObstacle);
  expect_end(22, LengthLimit::kObstacle);
  Paint({20, -8}, {20.2, 8}, CellClass::kCurb);
  expect_end(17, LengthLimit::kCurb);
  Paint({15, -8}, {16, 8}, CellClass::kUnknown);
  Paint({15, -8}, {16, 8}, Layer::kDrop, 200);
  expect_end(12, LengthLimit::kDrop);
}

// Nothing is known beyond 10 m, where something drives off at 5 m/s.
class DrivenOverTest : public CorridorTest {
 protected:
  Corridor AfterTwoSeconds(double width_m) {
    Paint({10, -8}, {30, 8}, CellClass::kUnknown);
    for (int scan = 0; scan <= 20; ++scan) {
      time_ = FromSeconds(0.1 * scan);
      boxes_ = {{.track_id = 1,
                 .time = time_,
                 .box = {{11 + 0.5 * scan, 0}, 0, 4, width_m},
                 .velocity_mps = {5, 0}}};
      Along();
    }
    return corridors_.front();
  }
};

TEST_F(DrivenOverTest, RoadThatACarDroveOverIsClearForAWhileButNotFree) {
  const Corridor corridor = AfterTwoSeconds(1.8);
  EXPECT_NEAR(corridor.free_until_m, 10 - kVehicle.front_m, kCellM);
  EXPECT_NEAR(corridor.clear_until_m, 23 - kVehicle.front_m, kCellM);
  EXPECT_EQ(corridor.clear_limit, LengthLimit::kTraffic);
  ExpectBound(corridor.elements[15].left, 0.9, BoundCause::kUnknownSpace);
  boxes_.clear();
  time_ += FromSeconds(6);
  EXPECT_EQ(Along().clear_until_m, corridor.free_until_m);
}

TEST_F(DrivenOverTest, ACyclistClearsNothing) {
  EXPECT_NEAR(AfterTwoSeconds(0.7).clear_until_m, 10 - kVehicle.front_m, kCellM);
}

TEST_F(DrivenOverTest, ItHidesNoObstacleAndNoDrop) {
  AfterTwoSeconds(1.8);
  Paint({18, 0}, {18.2, 0.2}, CellClass::kObstacle);
  EXPECT_NEAR(Along().clear_until_m, 18 - kVehicle.front_m, kCellM);
  Paint({14, -8}, {16, 8}, Layer::kDrop, 200);
  const Corridor corridor = Along();
  EXPECT_NEAR(corridor.clear_until_m, 14 - kVehicle.front_m, kCellM);
  EXPECT_EQ(corridor.elements[15].left.offset_m, 0);
}

TEST_F(CorridorTest, TellsTheThreeKindsOfHeadroom) {
  Paint({8, -2}, {22, 2}, Layer::kClearHeight, ToHeightUnits(3));
  Paint({18, 0.6}, {22, 2}, CellClass::kOverhang);
  Paint({18, 0.6}, {22, 2}, Layer::kClearance, ToHeightUnits(3.5F));
  const Corridor corridor = Along();
  EXPECT_EQ(corridor.elements[5].headroom_kind, HeadroomKind::kUnknown);
  EXPECT_EQ(corridor.elements[10].headroom_kind, HeadroomKind::kAtLeast);
  EXPECT_FLOAT_EQ(corridor.elements[10].headroom_m, 3);
  EXPECT_EQ(corridor.elements[20].headroom_kind, HeadroomKind::kLimited);
  EXPECT_FLOAT_EQ(corridor.elements[20].headroom_m, 3.5);
  EXPECT_GT(corridor.free_until_m, 25);
}

TEST_F(CorridorTest, OnlyWhatTheOutlineTouchesBlocks) {
  Paint({8, 1.2}, {12, 3}, CellClass::kObstacle);
  Paint({8, 1.2}, {9, 3}, Layer::kObstacleTop, ToHeightUnits(1.5F));
  Paint({20, -1}, {20.2, -0.8}, CellClass::kObstacle);
  const Corridor corridor = Along();
  ASSERT_TRUE(corridor.blocked_at_m.has_value());
  EXPECT_NEAR(*corridor.blocked_at_m, 20 - kVehicle.front_m - kCellM / 2, kCellM / 2);
  EXPECT_EQ(corridor.free_until_m, *corridor.blocked_at_m);
  ASSERT_EQ(corridor.obstacles.size(), 2);
  const StationaryObstacle& beside = corridor.obstacles[0];
  EXPECT_FALSE(beside.on_path);
  EXPECT_NEAR(beside.first_station_m, 8, 0.5);
  EXPECT_NEAR(beside.last_station_m, 12, 0.5);
  EXPECT_NEAR(beside.nearest_point.y, 1.2, 0.1);
  EXPECT_NEAR(beside.left_offset_m, 3, 0.1);
  EXPECT_FLOAT_EQ(beside.height_m, 1.5);
  EXPECT_TRUE(corridor.obstacles[1].on_path);
}

TEST_F(CorridorTest, OneCellBlocksAPathAtAnyAngle) {
  Paint({0, 0}, {0.2, 0.2}, CellClass::kObstacle);
  for (int degrees = 0; degrees < 360; degrees += 5) {
    const Vec2 along = Direction(Radians(degrees));
    const Vec2 start = -1 * (7 + 0.013 * degrees / 5) * along + 0.002 * degrees * LeftOf(along);
    const Pose vehicle = {{start.x, start.y, 0}, FromRollPitchYaw(0, 0, Radians(degrees))};
    const Corridor corridor = Along({start, start + 10 * along}, vehicle);
    EXPECT_NEAR(corridor.blocked_at_m.value_or(-1), 4 + 0.013 * degrees / 5, 0.5) << degrees;
  }
}

TEST_F(CorridorTest, PathsAreFollowedEachAndReplacedTogether) {
  Paint({15, -1}, {16, 1}, CellClass::kObstacle);
  ASSERT_TRUE(
      extractor_.SetPaths({{"keep", {{0, 0}, {25, 0}}}, {"pass", {{0, 0}, {9, 3.5}, {25, 3.5}}}})
          .ok());
  const std::vector<Corridor> both = Extract();
  ASSERT_EQ(both.size(), 2);
  EXPECT_EQ(both[1].path_id, "pass");
  EXPECT_TRUE(both[0].blocked_at_m.has_value());
  EXPECT_FALSE(both[1].blocked_at_m.has_value());

  EXPECT_FALSE(Along({{0, 0}, {5, 0}}).blocked_at_m.has_value());
  EXPECT_EQ(corridors_.size(), 1);
  ASSERT_TRUE(extractor_.SetPaths({}).ok());
  EXPECT_EQ(Extract().front().path_id, "");
}

TEST_F(CorridorTest, BadPathsAreRefusedAndTheFormerOnesKept) {
  Along();
  const std::vector<Vec2> line = {{0, 0}, {1, 0}};
  std::vector<Vec2> endless(1000);
  for (int i = 0; i < endless.size(); i += 2) endless[i].x = 9e7;
  const std::vector<std::pair<std::string, std::vector<Path>>> cases = {
      {"needs an id", {{"", line}}},
      {"another path", {{"a", line}, {"a", line}}},
      {"two distinct", {{"a", {}}}},
      {"two distinct", {{"a", {{1, 1}, {1, 1}}}}},
      {"not finite", {{"a", {{0, 0}, {1, std::nan("")}}}}},
      {"too long", {{"a", endless}}}};
  for (const auto& [cause, paths] : cases) {
    EXPECT_THAT(extractor_.SetPaths(paths).ToString(), HasSubstr(cause));
  }
  EXPECT_EQ(Extract().front().path_id, "path");
}

TEST_F(CorridorTest, PastTheEndOfThePathNothingIsFree) {
  const Corridor corridor = Along({{-8, 0}, {-2, 0}});
  ASSERT_EQ(corridor.elements.size(), 1);
  EXPECT_LT(Norm(corridor.elements[0].anchor - Vec2{-2, 0}), 1e-9);
  EXPECT_EQ(corridor.free_until_m, 0);
}

TEST_F(CorridorTest, OfTwoPassesTakesTheOneThatRunsTheVehiclesWay) {
  const Corridor corridor = Along({{20, 0.2}, {-9, 0.2}, {-9, -0.5}, {20, -0.5}});
  EXPECT_LT(Norm(corridor.elements[5].anchor - Vec2{5, -0.5}), 1e-9);
}

}  // namespace
}  // namespace sightline

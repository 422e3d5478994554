// The off-road profile, on simulated ground.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "clients/simulator/props.h"
#include "clients/simulator/scenes/forest_scene.h"
#include "tests/support/probes.h"
#include "tests/support/run_scene.h"

namespace sightline::test {
namespace {

using enum CellClass;

RunOptions Offroad() { return {.engine = {.profile = Profile::kOffroad}}; }

struct Outcome {
  Result result;
  std::map<PointClass, int> points;
};

// Of the last scan, with a path straight ahead.
Outcome Drive(const sim::Scene& scene, RunOptions options = Offroad()) {
  options.paths = {PathAlong(sim::Course({-1, 0}, 0))};
  Outcome last;
  std::vector<ClassifiedPoint> points;
  const auto keep = [&](const EngineStep& step) {
    last.result = step.result;
    step.engine.ClassifyPoints(step.scan, &points);
  };
  EXPECT_EQ(RunScene(scene, keep, options), absl::OkStatus());
  for (const ClassifiedPoint& point : points) ++last.points[point.point_class];
  return last;
}

// What the corridors of a drive through the forest said, against the truth.
class ForestRecord {
 public:
  explicit ForestRecord(const sim::Scene& scene)
      : track_(*scene.track), front_m_(scene.ego.shape.front_m) {}

  void Add(const EngineStep& step) {
    const Corridor& corridor = step.result.corridors[0];
    const Pose vehicle = step.drive.WorldFromVehicle(step.result.time);
    const double front_m = Locate(vehicle.position).station_m + front_m_;
    // Without poses, the engine's world is not the scene's.
    const Pose scene_from_world = vehicle * Inverse(step.result.world_from_vehicle);
    double offset_m = 0;
    for (const RoadElement& element : corridor.elements) {
      const Vec3 anchor = {element.anchor.x, element.anchor.y,
                           step.result.world_from_vehicle.position.z};
      const sim::Course::Coordinates at = Locate(scene_from_world * anchor);
      if (element.station_m <= 10) worst_near_m = std::max(worst_near_m, std::abs(at.offset_m));
      if (element.station_m <= std::min(corridor.free_until_m, 20.0F)) {
        offset_m = std::max(offset_m, std::abs(at.offset_m));
      }
      if (std::abs(at.station_m - sim::kForestBranchM) < 1 && element.station_m < 10 &&
          element.headroom_kind == HeadroomKind::kLimited) {
        branch_height_m = element.headroom_m;
      }
    }
    ++scans;
    off_track += offset_m > track_.width_m / 2 ? 1 : 0;
    free_sum_m += corridor.free_until_m;
    for (const Object& object : step.result.objects) {
      movers += object.motion != ObjectMotion::kUnknown ? 1 : 0;
    }
    ExpectHazards(corridor, front_m);
  }

  int scans = 0;
  int off_track = 0;  // Scans whose corridor leaves the track within 20 m, where it is free.
  int movers = 0;
  int scans_before_bump = 0;
  int scans_before_rock = 0;
  double worst_near_m = 0;
  double free_sum_m = 0;
  double branch_height_m = 0;

 private:
  sim::Course::Coordinates Locate(const Vec3& point) const {
    return track_.centre.Project(point.xy(), 100).value_or(sim::Course::Coordinates{0, 100});
  }

  void ExpectHazards(const Corridor& corridor, double front_m) {
    SCOPED_TRACE(testing::Message() << "front at " << front_m << " m");
    if (const double to_bump_m = sim::kForestBumpM - front_m; to_bump_m > 1 && to_bump_m < 8) {
      ++scans_before_bump;
      EXPECT_NEAR(corridor.critical_at_m.value_or(99), to_bump_m - 0.4, 0.5);
      EXPECT_GT(corridor.free_until_m, to_bump_m + 5);
    }
    if (const double to_rock_m = sim::kForestRockM - front_m; to_rock_m < 15) {
      ++scans_before_rock;
      const double to_face_m = to_rock_m - sim::kForestRockWidthM / 2;
      EXPECT_NEAR(corridor.blocked_at_m.value_or(99), to_face_m - 0.5, 0.5)
          << "in the metre before";
    } else {
      EXPECT_GT(corridor.blocked_at_m.value_or(99), 12);
    }
  }

  sim::DirtTrack track_;
  double front_m_;
};

void ExpectToFollowTheForestTrack(uint64_t seed, PoseSource pose_source) {
  const sim::Scene scene = sim::ForestScene(seed);
  RunOptions options = Offroad();
  options.engine.pose_source = pose_source;
  ForestRecord record(scene);
  ASSERT_EQ(RunScene(
                scene, [&](const EngineStep& step) { record.Add(step); }, options),
            absl::OkStatus());
  std::cout << "Within 10 m, at most " << record.worst_near_m
            << " m from the middle; off the track in " << record.off_track << " of " << record.scans
            << " scans; free for " << record.free_sum_m / record.scans << " m on average; "
            << record.movers << " false movers\n";
  EXPECT_LT(record.worst_near_m, 0.8);
  EXPECT_LE(record.off_track, 0.03 * record.scans);
  EXPECT_GT(record.free_sum_m / record.scans, 15);
  EXPECT_GT(record.scans_before_bump, 5);
  EXPECT_GT(record.scans_before_rock, 20);
  // The grid keeps the lowest sighting, and the first are over ground that a crest hides.
  EXPECT_GT(record.branch_height_m, scene.ego.shape.height_m);
  EXPECT_LT(record.branch_height_m, sim::kForestBranchHeightM + 0.1);
  EXPECT_LE(record.movers, 10) << "leaves return each scan's beams from other places";
}

class ForestTrackTest : public testing::TestWithParam<int> {};

TEST_P(ForestTrackTest, TheCorridorFollowsItOverTheBumpAndUpToTheRock) {
  ExpectToFollowTheForestTrack(GetParam(), PoseSource::kVehicle);
}

INSTANTIATE_TEST_SUITE_P(Seed, ForestTrackTest, testing::Range(1, 11),
                         testing::PrintToStringParamName());

TEST(OffroadTest, TheCorridorFollowsTheForestTrackWithoutPoses) {
  ExpectToFollowTheForestTrack(2, PoseSource::kOdometry);
}

TEST(OffroadTest, TheVehiclesAbilityDecidesWhetherABumpIsCriticalOrBlocks) {
  sim::Scene scene = {.duration_s = 0.5};
  scene.solids = {sim::Block(Between({8, -4}, {8.6, 4}), 0, 0.18)};
  Outcome able = Drive(scene);
  EXPECT_GT(able.points[PointClass::kCritical], 100);
  EXPECT_EQ(able.points[PointClass::kRaised], 0);
  EXPECT_NEAR(able.result.corridors[0].critical_at_m.value_or(99), 8 - 2.6, 0.3);
  EXPECT_FALSE(able.result.corridors[0].blocked_at_m);
  const std::vector<Interval>& across = able.result.corridors[0].elements[8].intervals;
  EXPECT_GT(std::ranges::count(across, kCritical, &Interval::label), 0);

  RunOptions low_slung = Offroad();
  low_slung.engine.terrain.max_step_m = 0.1;
  EXPECT_NEAR(Drive(scene, low_slung).result.corridors[0].blocked_at_m.value_or(99), 8 - 2.6, 0.3);
}

TEST(OffroadTest, ASlopeIsFlatThenCriticalThenAnObstacle) {
  for (const auto& [grade, expected] :
       {std::pair{0.2, kFreeGroundSeen}, {0.45, kCritical}, {1.0, kObstacle}}) {
    const Result result =
        Drive({.duration_s = 0.5, .terrain = {sim::Slope({8, 0}, {16, 0}, grade)}}).result;
    for (const CellClass found : {kCritical, kObstacle}) {
      EXPECT_EQ(CountCells(result.grid, Between({8.6, -2}, {10.6, 2}), found) > 50,
                found == expected)
          << grade;
    }
  }
}

TEST(OffroadTest, SurfaceBehindAnObstacleIsHiddenAndNotDrivable) {
  sim::Scene scene = {.duration_s = 0.8};
  scene.solids = {sim::Block(Between({6, 1.5}, {6.5, 6}), 0, 0.5)};
  const Box behind = Between({12, 5}, {16, 9});
  Outcome outcome = Drive(scene);
  EXPECT_GT(outcome.points[PointClass::kHidden], 1000);
  EXPECT_GT(CountCells(outcome.result.grid, behind, kHidden), 350);
  EXPECT_EQ(FreeShare(outcome.result.grid, behind), 0);
  const Bound left = outcome.result.corridors[0].elements[14].left;
  EXPECT_EQ(left.cause, BoundCause::kHiddenSurface);
  EXPECT_NEAR(left.offset_m, 14 * 1.5 / 6.5, 0.4);

  Outcome urban = Drive(scene, {});
  EXPECT_EQ(urban.points[PointClass::kHidden], 0);
  EXPECT_GT(FreeShare(urban.result.grid, behind), 0.9);

  scene.duration_s = 1.5;
  scene.ego.motion = sim::Cruise({0, 0}, 0, 8);
  EXPECT_GT(FreeShare(Drive(scene).result.grid, behind), 0.95) << "once it has been in plain view";
}

TEST(OffroadTest, APathThatLeadsOntoHiddenSurfaceIsFreeOnlyUpToIt) {
  sim::Scene scene = {.duration_s = 0.5};
  scene.solids = {sim::Block(Between({6, 2}, {6.5, 6}), 0, 0.5)};
  RunOptions options = Offroad();
  options.paths = {{"round", {{0, 0}, {14, 0}, {14, 12}}}};
  Corridor corridor;
  ASSERT_EQ(
      RunScene(
          scene, [&](const EngineStep& step) { corridor = step.result.corridors[0]; }, options),
      absl::OkStatus());
  EXPECT_FALSE(corridor.blocked_at_m);
  EXPECT_NEAR(corridor.free_until_m, 14 + 13.1 * 2 / 6.5 - 2.6, 0.5);
}

TEST(OffroadTest, WhatHangsAboveTheVehicleIsOverheadAndHidesNothing) {
  sim::Scene scene = {.duration_s = 0.5};
  scene.sensor.beams = sim::Hdl64eBeams(Radians(15));
  scene.solids = {sim::Block(Between({10, -4}, {10.5, 4}), 2.6, 3.2)};
  Outcome outcome = Drive(scene);
  EXPECT_GT(outcome.points[PointClass::kOverhead], 100);
  EXPECT_EQ(outcome.points[PointClass::kRaised] + outcome.points[PointClass::kHidden], 0);
  EXPECT_GT(outcome.result.corridors[0].free_until_m, 15);

  scene.ego.shape.height_m = 3.2;
  outcome = Drive(scene);
  EXPECT_EQ(outcome.points[PointClass::kOverhead], 0);
  EXPECT_TRUE(outcome.result.corridors[0].blocked_at_m);
}

TEST(OffroadTest, TheSlopeBehindACrestIsNotFree) {
  sim::Scene scene = {.duration_s = 0.5, .terrain = {sim::Slope({12, 0}, {32, 0}, -0.2)}};
  scene.solids = {sim::Wall({30, -20}, {30, 20}, 8)};
  EXPECT_EQ(FreeShare(Drive(scene).result.grid, Between({13, -3}, {27, 3})), 0);
}

TEST(OffroadTest, WeakReturnsFromRainAreDiscardedAndHideNothing) {
  sim::Scene scene = {.duration_s = 0.5};
  scene.sensor.rain_share = 0.01;
  Outcome outcome = Drive(scene);
  EXPECT_GT(outcome.points[PointClass::kDiscarded], 300);
  EXPECT_LT(outcome.points[PointClass::kHidden], 0.01 * outcome.points[PointClass::kGround]);
  EXPECT_FALSE(outcome.result.corridors[0].blocked_at_m);
}

}  // namespace
}  // namespace sightline::test

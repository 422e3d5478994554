// Situations that are known to give phantom or missed obstacles.

#include <gtest/gtest.h>

#include <set>

#include "clients/simulator/props.h"
#include "tests/support/probes.h"
#include "tests/support/run_scene.h"

namespace sightline::test {
namespace {

using enum CellClass;

const Box kEverywhere = Between({-70, -70}, {100, 70});

sim::Scene Driving(double speed_mps, double duration_s) {
  return {.duration_s = duration_s, .ego = {.motion = sim::Cruise({0, 0}, 0, speed_mps)}};
}

// Runs with a path straight ahead, and returns the last result.
Result Drive(const sim::Scene& scene, const std::function<void(const EngineStep&)>& each = {}) {
  Result last;
  const auto keep = [&](const EngineStep& step) {
    if (each) each(step);
    last = step.result;
  };
  EXPECT_EQ(RunScene(scene, keep, {.paths = {PathAlong(sim::Course({-1, 0}, 0))}}),
            absl::OkStatus());
  return last;
}

void ExpectNothingThere(const EngineStep& step) {
  EXPECT_EQ(CountCells(step.result.grid, kEverywhere, kObstacle), 0) << "scan " << step.index;
  EXPECT_EQ(step.result.objects.size(), 0) << "scan " << step.index;
}

std::vector<ClassifiedPoint> PointsOf(const EngineStep& step) {
  std::vector<ClassifiedPoint> points;
  step.engine.ClassifyPoints(step.scan, &points);
  return points;
}

TEST(HazardsTest, APitchPulseMakesNoObstacle) {
  sim::Scene scene = Driving(8, 1.5);
  scene.ego.pitch_pulse = {.start_s = 0.5};
  const Result last = Drive(scene, ExpectNothingThere);
  EXPECT_GT(last.corridors[0].free_until_m, 40);
}

TEST(HazardsTest, ASlopeMeetingLevelRoadMakesNoObstacle) {
  for (const double grade : {0.15, -0.15}) {
    SCOPED_TRACE(grade);
    sim::Scene scene = Driving(15, 3.6);
    scene.terrain = {sim::Slope({25, 0}, {45, 0}, grade)};
    const Result last = Drive(scene, ExpectNothingThere);
    EXPECT_GT(FreeShare(last.grid, Between({5, -1}, {70, 1})), 0.97);
  }
}

TEST(HazardsTest, BesideADitchTheRoadIsGroundAndTheDitchIsNotFree) {
  sim::Scene scene = Driving(8, 3);
  sim::AddDitch({0, -4.5}, 0, 1.6, 0.5, &scene);
  const Result last = Drive(scene, [](const EngineStep& step) {
    int raised_on_road = 0;
    for (const ClassifiedPoint& point : PointsOf(step)) {
      raised_on_road += point.y > -3.6 && point.point_class == PointClass::kRaised ? 1 : 0;
    }
    EXPECT_EQ(raised_on_road, 0);
  });
  EXPECT_GT(FreeShare(last.grid, Between({5, -3.4}, {45, 3})), 0.99);
  EXPECT_LT(FreeShare(last.grid, Between({5, -4.9}, {45, -4.1})), 0.02);
  for (int metre = 0; metre <= 20; ++metre) {
    EXPECT_NEAR(last.corridors[0].elements[metre].right.offset_m, -3.85, 0.45) << metre;
  }
}

TEST(HazardsTest, ReflectionsUnderTheRoadDoNotDragTheGroundDown) {
  sim::Scene scene = Driving(8, 1);
  scene.sensor.reflection_share = 0.03;
  const double ground_range_m = scene.sensor.max_ground_range_m;
  const Result last = Drive(scene, [=](const EngineStep& step) {
    ExpectNothingThere(step);
    int misplaced = 0;
    for (const ClassifiedPoint& point : PointsOf(step)) {
      if (std::hypot(point.x, point.y) > ground_range_m) continue;
      const bool on_road = point.z > -2.2;
      misplaced += on_road == (point.point_class == PointClass::kGround) ? 0 : 1;
    }
    EXPECT_LT(misplaced, 20);
  });
  EXPECT_GT(FreeShare(last.grid, Between({0, -10}, {30, 10})), 0.99);
}

TEST(HazardsTest, TheOwnBonnetAndMirrorsAreIgnored) {
  sim::Scene scene = Driving(5, 1);
  scene.ego.sees_own_body = true;
  EXPECT_GT(Drive(scene, ExpectNothingThere).corridors[0].free_until_m, 30);
}

TEST(HazardsTest, RainMakesNoObstacle) {
  for (const double speed_mps : {0, 10}) {
    sim::Scene scene = Driving(speed_mps, 2);
    scene.sensor.rain_share = 0.01;
    EXPECT_GT(Drive(scene, ExpectNothingThere).corridors[0].free_until_m, 30);
  }
}

void ExpectOpenWithACarBeneath(sim::Scene scene, double clearance_m) {
  scene.sensor.beams = sim::Hdl64eBeams(Radians(15));
  scene.actors = {sim::Car(sim::Stand({30, 2.5}))};
  const Result last = Drive(scene, [](const EngineStep& step) {
    EXPECT_FALSE(step.result.corridors[0].blocked_at_m.has_value()) << "scan " << step.index;
    const Vec3& sensor = step.result.world_from_sensor.position;
    std::set<int> car;
    std::set<int> roof;
    for (const ClassifiedPoint& point : PointsOf(step)) {
      if (point.cluster == 0 || std::abs(point.y - 2.5) > 1) continue;
      (sensor.z + point.z < 2 ? car : roof).insert(point.cluster);
    }
    EXPECT_FALSE(car.empty());
    for (const int cluster : car) EXPECT_FALSE(roof.contains(cluster)) << "scan " << step.index;
  });
  int limited = 0;
  for (const RoadElement& element : last.corridors[0].elements) {
    if (element.anchor.x < 26 || element.anchor.x > 36) continue;
    EXPECT_EQ(element.headroom_kind, HeadroomKind::kLimited) << element.anchor.x;
    EXPECT_LE(element.headroom_m, clearance_m + 0.05);
    EXPECT_GE(element.headroom_m, clearance_m - 0.3);
    ++limited;
  }
  EXPECT_EQ(limited, 10);
  EXPECT_GT(CountCells(last.grid, Between({26, -1}, {36, 1}), kOverhang), 100);
  EXPECT_GT(last.corridors[0].free_until_m, 30);
}

TEST(HazardsTest, ACanopyLeavesTheCorridorOpen) {
  sim::Scene scene = Driving(8, 2);
  scene.solids = {sim::Block(Between({25, -6}, {38, 6}), 3.5, 4)};
  ExpectOpenWithACarBeneath(scene, 3.5);
}

TEST(HazardsTest, ATunnelLeavesTheCorridorOpen) {
  sim::Scene scene = Driving(8, 2);
  sim::AddTunnel(Between({20, -5}, {90, 5}), 4.5, &scene);
  ExpectOpenWithACarBeneath(scene, 4.5);
}

// The obstacle begins 30 m from the start, and the vehicle comes to within 3 m of it.
void ExpectClosedBy(const sim::Solid& obstacle) {
  for (const double top_deg : {2, 15}) {
    sim::Scene scene = Driving(8, 3.05);
    scene.sensor.beams = sim::Hdl64eBeams(Radians(top_deg));
    scene.solids = {obstacle};
    const Result last = Drive(scene, [&](const EngineStep& step) {
      const double gap_m = 30 - step.result.world_from_vehicle.position.x - scene.ego.shape.front_m;
      if (gap_m > 18) return;
      EXPECT_NEAR(step.result.corridors[0].blocked_at_m.value_or(99), gap_m - 0.15, 0.35)
          << "scan " << step.index << ", top beam " << top_deg;
    });
    ASSERT_EQ(last.corridors[0].obstacles.size(), 1);
    EXPECT_TRUE(last.corridors[0].obstacles[0].on_path);
    EXPECT_NEAR(last.corridors[0].obstacles[0].height_m, obstacle.top_m, 0.11);
  }
}

TEST(HazardsTest, ABarClosesTheCorridor) {
  ExpectClosedBy(sim::Block(Between({30, -3}, {30.1, 3}), 1.15, 1.25));
}

TEST(HazardsTest, ALowBoxClosesTheCorridor) {
  ExpectClosedBy(sim::Block(Between({30, 0}, {30.5, 0.5}), 0, 0.3));
}

TEST(HazardsTest, ATurnWithoutReturnsGivesUnknownSpace) {
  sim::Scene scene = Driving(10, 0.3);
  scene.sensor.blind_from_s = -1;
  const Result last = Drive(scene);
  EXPECT_EQ(FreeShare(last.grid, kEverywhere), 0);
  ASSERT_EQ(last.corridors.size(), 1);
  EXPECT_EQ(last.corridors[0].free_until_m, 0);
  EXPECT_EQ(last.corridors[0].elements[10].left.cause, BoundCause::kUnknownSpace);
}

TEST(HazardsTest, AParkedCarThatDrivesOffLeavesFreeSpaceWithinASecond) {
  // It starts at 1.5 s, and has left its place at 3.2 s.
  sim::Scene scene = Driving(0, 4.2);
  scene.actors = {sim::Car({sim::Course({10, 3}, 0), {{1.5, 0}, {4.5, 9.3}}})};
  const Box place = {{10, 3}, 0, 4.8, 2.2};
  const Result last = Drive(scene, [&](const EngineStep& step) {
    if (step.index == 14) {
      EXPECT_GT(CountCells(step.result.grid, place, kObstacle), 25);
    }
  });
  EXPECT_EQ(CountCells(last.grid, kEverywhere, kObstacle), 0);
  EXPECT_GT(FreeShare(last.grid, place), 0.99);
}

}  // namespace
}  // namespace sightline::test

// What lies beside a simulated lane, and what drives in it: the curbs, the course and the lengths
// must not be misled by either.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "clients/simulator/props.h"
#include "clients/simulator/rng.h"
#include "clients/simulator/scenes/town_scene.h"
#include "tests/support/probes.h"
#include "tests/support/run_scene.h"

namespace sightline::test {
namespace {

constexpr double kLaneY = -1.75;
constexpr double kCurbY = 3.5;
constexpr int kSettledScans = 15;

sim::Scene OnStreet(double duration_s) {
  return {.duration_s = duration_s,
          .streets = {{}},
          .ego = {.motion = sim::Cruise({0, kLaneY}, 0, 10)}};
}

// The results from the 16th on.
std::vector<Result> Settled(const sim::Scene& scene) {
  std::vector<Result> results;
  const auto keep = [&](const EngineStep& step) {
    if (step.index >= kSettledScans) results.push_back(step.result);
  };
  EXPECT_EQ(RunScene(scene, keep), absl::OkStatus());
  EXPECT_FALSE(results.empty());
  return results;
}

void ExpectCourseInLane(const sim::Scene& scene) {
  for (const Result& result : Settled(scene)) {
    const Corridor& corridor = result.corridors.at(0);
    for (const int metre : {10, 20, 30})
      EXPECT_NEAR(corridor.elements.at(metre).anchor.y, kLaneY, 0.5) << ToSeconds(result.time);
    EXPECT_GT(corridor.course_confidence.value_or(0), 0.5);
  }
}

TEST(RoadsideTest, TheCoursePassesABusBay) {
  sim::Scene scene = OnStreet(5);
  scene.streets.push_back({.centre = sim::Course({30, -1.5}, -0.25)
                                         .Straight(12)
                                         .Turn(4, 0.25)
                                         .Straight(15)
                                         .Turn(4, 0.25)
                                         .Straight(12),
                           .width_m = 4,
                           .centre_line = sim::Line::kNone});
  ExpectCourseInLane(scene);
}

TEST(RoadsideTest, TheCoursePassesARowOfParkedCars) {
  sim::Scene scene = OnStreet(5);
  scene.streets[0].width_m = 11;
  for (int car = 0; car < 5; ++car)
    scene.actors.push_back(sim::Car(sim::Stand({35 + 6.0 * car, -4.5 + 0.15 * (car % 3)}, 0)));
  ExpectCourseInLane(scene);
}

TEST(RoadsideTest, TheCourseDoesNotChangeLanesWithTheCarAhead) {
  sim::Scene scene = OnStreet(5);
  const sim::Course way =
      sim::Course({15, kLaneY}, 0).Straight(15).Turn(60, 0.24).Turn(60, -0.24).Straight(99);
  scene.actors = {sim::Car({way, {{0, 11}}})};
  for (const Result& result : Settled(scene))
    EXPECT_NEAR(result.corridors.at(0).elements.at(20).anchor.y, kLaneY, 1.2);
}

TEST(RoadsideTest, WithoutLinesTheCourseFollowsTheCarAhead) {
  const sim::Course way = sim::Course({0, 0}, 0).Straight(30).Turn(20, 1.2).Straight(50);
  sim::Scene square = {.duration_s = 4, .ego = {.motion = {way, {{0, 6}}}}};
  square.actors = {sim::Car({way, {{0, 6}}, 22})};
  const Corridor corridor = Settled(square).back().corridors.at(0);
  EXPECT_LT(std::abs(way.Project(corridor.elements.at(20).anchor, 20).value().offset_m), 1);
  EXPECT_GT(corridor.course_confidence.value_or(0), 0.5);

  square.actors.clear();
  EXPECT_LT(Settled(square).back().corridors.at(0).course_confidence.value_or(1), 0.1);
}

TEST(RoadsideTest, BehindATruckTheLengthsEndAtTrafficAndItLeavesNoTrail) {
  sim::Scene scene = OnStreet(3);
  scene.actors = {sim::Truck(sim::Cruise({20, kLaneY}, 0, 10))};
  for (const Result& result : Settled(scene)) {
    const Corridor& corridor = result.corridors.at(0);
    EXPECT_EQ(corridor.free_limit, LengthLimit::kTraffic);
    EXPECT_EQ(corridor.clear_limit, LengthLimit::kTraffic);
    EXPECT_LT(corridor.free_until_m, 15 - scene.ego.shape.front_m + 0.5);
    EXPECT_GT(corridor.clear_until_m, corridor.free_until_m + 1);
    EXPECT_EQ(CountCells(result.grid, Between({0, -3}, {90, 3}), CellClass::kObstacle), 0);
  }
}

TEST(RoadsideTest, PlantsWallsCarsAndPitchingMakeNoCurb) {
  sim::Scene scene = OnStreet(4);
  scene.curb_height_m = 0;
  scene.ego.pitch_pulse = {.start_s = 2};
  scene.solids = {sim::Wall({0, 5}, {80, 5})};
  sim::Rng rng(1);
  for (int tuft = 0; tuft < 400; ++tuft) {
    const Vec2 place = {rng.Uniform(10, 40), rng.Uniform(-9, -5)};
    scene.solids.push_back(
        sim::Block({place, rng.Uniform(0, kPi), 0.4, 0.3}, 0, rng.Uniform(0.06, 0.16)));
    scene.solids.back().penetration_m = 0.15;
  }
  scene.actors = {sim::Car(sim::Stand({25, 2}, 0)), sim::Car(sim::Cruise({60, 0.2}, kPi, 8))};
  const GridSnapshot grid = Settled(scene).back().grid;
  EXPECT_EQ(CountCells(grid, Between({0, -20}, {70, 20}), CellClass::kCurb), 0);
}

TEST(RoadsideTest, ACurbIsUnbrokenAndPaintOnThePavementIsNoMarking) {
  sim::Scene scene = OnStreet(4);
  scene.solids = {sim::Block({{30, -5}, 0, 60, 0.15}, 0, 0.005)};
  scene.solids[0].reflectance = 0.8;
  const GridSnapshot grid = Settled(scene).back().grid;
  for (int step = 0; step < 100; ++step) {
    const double x = 15 + 0.4 * step;
    for (const double y : {-kCurbY, kCurbY})
      EXPECT_GT(CountCells(grid, Between({x, y - 0.4}, {x + 0.4, y + 0.4}), CellClass::kCurb), 0)
          << x;
  }
  EXPECT_GT(CountCells(grid, Between({15, -0.3}, {45, 0.3}), CellClass::kMarking), 40);
  EXPECT_EQ(CountCells(grid, Between({15, -6}, {45, -4}), CellClass::kMarking), 0);
}

TEST(RoadsideTest, EveryRoadUserOfTheDemoIsAnObjectOrObstacleCellsInEveryScan) {
  int sightings = 0;
  const auto check = [&](const EngineStep& step) {
    for (const sim::ActorTruth& actor : step.drive.TruthAt(step.result.time)) {
      const double range_m = Norm(actor.box.centre - step.result.world_from_vehicle.position.xy());
      if (range_m > 40 || step.drive.PointsOn(actor.id, step.index) < 10) continue;
      ++sightings;
      // The beams met it up to a turn earlier.
      Box swept = actor.box;
      swept.length_m += 0.4 + 0.2 * Norm(actor.velocity_mps);
      swept.width_m += 0.4;
      EXPECT_TRUE(!ObjectsOn(step.result, swept).empty() ||
                  CountCells(step.result.grid, swept, CellClass::kObstacle) > 0)
          << "actor " << actor.id << " in scan " << step.index;
    }
  };
  EXPECT_EQ(RunScene(sim::TownScene(), check), absl::OkStatus());
  EXPECT_GT(sightings, 1000);
}

TEST(RoadsideTest, TheDemosSideStreetIsFreeAndNoDrop) {
  sim::Scene scene = sim::TownScene();
  scene.duration_s = 11;
  const GridSnapshot grid = Settled(scene).back().grid;
  for (const Box& arm : {Between({59.5, 9}, {64.5, 17}), Between({59.5, -13}, {64.5, -5})}) {
    EXPECT_GT(FreeShare(grid, arm), 0.97);
    EXPECT_LT(std::ranges::max(CellsIn(grid, arm, Layer::kDrop)), kEvenOdds + 16);
  }
}

}  // namespace
}  // namespace sightline::test

// The expressway profile in simulated scenes, from packets to published results.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <iostream>
#include <set>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "clients/evaluation/evaluation.h"
#include "clients/evaluation/simulated_truth.h"
#include "clients/simulator/props.h"
#include "clients/simulator/scenarios.h"
#include "tests/support/probes.h"
#include "tests/support/run_scene.h"

namespace sightline::test {
namespace {

using ::testing::IsEmpty;
using ::testing::SizeIs;

void RunExpressway(const sim::Scene& scene,
                   const std::function<void(const EngineStep&)>& on_result) {
  EXPECT_EQ(RunScene(scene, on_result, {.engine = {.profile = Profile::kExpressway}}),
            absl::OkStatus());
}

// By the even-odd rule.
bool Encloses(const std::vector<Vec2>& outline, Vec2 point) {
  bool inside = false;
  for (size_t i = 0; i < outline.size(); ++i) {
    const Vec2 from = outline[i] - point;
    const Vec2 to = outline[(i + 1) % outline.size()] - point;
    inside ^= (from.y > 0) != (to.y > 0) && (Cross(from, to) > 0) == (to.y > 0);
  }
  return inside;
}

std::vector<Object> MovingOn(const Result& result, const Box& box) {
  std::vector<Object> objects = ObjectsOn(result, box);
  std::erase_if(objects, [](const Object& o) { return o.motion != ObjectMotion::kMoving; });
  return objects;
}

struct Share {
  void Add(bool hit) {
    ++count;
    hits += hit ? 1 : 0;
  }
  double value() const { return static_cast<double>(hits) / count; }

  int hits = 0;
  int count = 0;
};

// Oncoming traffic is struck from the truth, so an oncoming car that is called moving is false.
struct MotorwayScore {
  void Add(const EngineStep& step) {
    reported.AddScan(step.result.world_from_sensor, step.result.objects);
    AddActors(step);
    if (step.index >= kSettledScan) AddRoad(step);
    if (step.index + 1 < step.drive.info().scans) return;
    truth = eval::TruthOf(step.drive);
    for (eval::TrueScan& scan : truth.scans) {
      std::erase_if(scan.objects, [](const eval::TrueObject& o) { return o.velocity_mps.x < 0; });
    }
  }

  void AddActors(const EngineStep& step) {
    const Result& result = step.result;
    std::set<uint64_t> real;
    for (const sim::ActorTruth& actor : step.drive.TruthAt(result.time)) {
      if (actor.velocity_mps.x > 0) {
        const std::vector<Object> moving = MovingOn(result, actor.box);
        if (!moving.empty()) real.insert(moving.front().id);
        if (step.index >= kSettledScan && step.drive.PointsOn(actor.id, step.index) >= 50 &&
            actor.id <= kActorsWithAPart) {
          hard_cases_found.Add(moving.size() == 1);
        }
      } else if (step.drive.PointsOn(actor.id, step.index) >= 50 &&
                 Norm(actor.box.centre - result.world_from_sensor.position.xy()) < kInGridM) {
        // An untracked object is where it was seen, up to a turn ago.
        Box swept = actor.box;
        swept.length_m += 7;
        swept.width_m += 0.4;
        oncoming_shown.Add(!ObjectsOn(result, swept).empty() ||
                           CountCells(result.grid, swept, CellClass::kObstacle) > 0);
      }
    }
    for (const Object& object : result.objects) {
      ExpectValid(object);
      if (object.motion == ObjectMotion::kMoving) false_movers.Add(!real.contains(object.id));
    }
  }

  void AddRoad(const EngineStep& step) {
    const sim::Scene& scene = step.drive.scene();
    const sim::Course& middle = scene.streets.front().centre;
    const double ego_m =
        middle.Project(step.result.world_from_vehicle.position.xy(), 20)->station_m;
    for (int ahead_m = -50; ahead_m <= 50; ahead_m += 10) {
      for (const double offset_m : {3.5, 7.0, 10.5}) {
        const auto encloses = [&](double left_m) {
          return Encloses(step.result.travelable_area, middle.At(ego_m + ahead_m, left_m).position);
        };
        own_lanes_inside.Add(encloses(-offset_m));
        oncoming_lanes_inside.Add(encloses(offset_m));
      }
    }
    corridor_free.Add(step.result.corridors.at(0).free_until_m >= 15);
  }

  static constexpr double kInGridM = 70;
  static constexpr int kSettledScan = 10;
  static constexpr int kActorsWithAPart = 3;  // The car by the barrier, and the long trucks.

  eval::Truth truth;
  eval::Reported reported;
  Share false_movers;  // At any range. A second object on one vehicle is false too.
  Share hard_cases_found;
  Share oncoming_shown;
  Share own_lanes_inside;
  Share oncoming_lanes_inside;
  Share corridor_free;
};

class MotorwayTest : public testing::TestWithParam<int> {};

TEST_P(MotorwayTest, TracksTheOwnCarriagewayAndNothingElse) {
  MotorwayScore score;
  RunExpressway(sim::MotorwayScene(GetParam()), [&](const EngineStep& step) { score.Add(step); });
  const eval::ClearMot mot = eval::Evaluate(score.truth, score.reported).value().moving.mot;
  std::cout << absl::StrFormat(
      "MOTA %.3f of %d; %d of %d movers false; car by the barrier and long trucks found %.3f;\n"
      "oncoming shown %.3f; in the area: own lanes %.3f, oncoming %.3f; corridor free %.3f\n",
      mot.Mota().value(), mot.required(), score.false_movers.hits, score.false_movers.count,
      score.hard_cases_found.value(), score.oncoming_shown.value(), score.own_lanes_inside.value(),
      score.oncoming_lanes_inside.value(), score.corridor_free.value());
  std::string faults;
  for (const eval::Fault& fault : mot.faults()) absl::StrAppend(&faults, ToString(fault), "\n");
  EXPECT_GE(mot.Mota().value(), 0.95) << faults;
  EXPECT_LT(score.false_movers.value(), 0.005) << faults;
  EXPECT_GE(score.hard_cases_found.value(), 0.95) << faults;
  EXPECT_GE(score.oncoming_shown.value(), 0.99);
  EXPECT_GE(score.own_lanes_inside.value(), 0.99);
  EXPECT_LE(score.oncoming_lanes_inside.value(), 0.01);
  EXPECT_GE(score.corridor_free.value(), 0.95);
}

INSTANTIATE_TEST_SUITE_P(Seeds, MotorwayTest, testing::Values(1, 2, 3));

constexpr double kEgoMps = 25;
constexpr double kBarrierFaceM = 5.5;

sim::Solid Barrier(double from_x_m, double until_x_m, double y_m) {
  return sim::Wall({from_x_m, y_m}, {until_x_m, y_m}, 0.9);
}

sim::Scene BetweenBarriers(double duration_s, std::vector<sim::Actor> actors) {
  return {.duration_s = duration_s,
          .solids = {Barrier(-150, 350, kBarrierFaceM + 0.15),
                     Barrier(-150, 350, -kBarrierFaceM - 0.15)},
          .actors = std::move(actors),
          .ego = {.motion = sim::Cruise({0, 0}, 0, kEgoMps)}};
}

// Expects the scene's first actor to be one moving object with one id from `first_scan` on, inside
// the area and out of the grid.
void ExpectFollowed(const sim::Scene& scene, int first_scan, double max_error_mps) {
  std::set<uint64_t> ids;
  RunExpressway(scene, [&](const EngineStep& step) {
    if (step.index < first_scan) return;
    SCOPED_TRACE(step.index);
    const sim::ActorTruth actor = step.drive.TruthAt(step.result.time).front();
    const std::vector<Object> moving = MovingOn(step.result, actor.box);
    ASSERT_THAT(moving, SizeIs(1));
    ids.insert(moving.front().id);
    EXPECT_LT(Norm(moving.front().velocity_mps - actor.velocity_mps), max_error_mps);
    EXPECT_LT(moving.front().width_m, actor.box.width_m + 0.3);
    EXPECT_TRUE(Encloses(step.result.travelable_area, actor.box.centre));
    EXPECT_EQ(CountCells(step.result.grid, actor.box, CellClass::kObstacle), 0);
  });
  EXPECT_THAT(ids, SizeIs(1));
}

TEST(ExpresswayTest, ALongTruckThatKeepsPaceIsNoRoadside) {
  ExpectFollowed(BetweenBarriers(2.5, {sim::Truck(sim::Cruise({2, -3.5}, 0, kEgoMps), 18.75)}), 10,
                 1);
}

TEST(ExpresswayTest, ACarCloseToTheBarrierIsNoPartOfIt) {
  for (const double ahead_m : {-15, 0, 20}) {
    SCOPED_TRACE(ahead_m);
    const Vec2 start = {ahead_m, kBarrierFaceM - 0.3 - 0.9};
    ExpectFollowed(BetweenBarriers(1.5, {sim::Car(sim::Cruise(start, 0, kEgoMps))}), 10, 1);
  }
}

// It comes up in line behind, pulls out, overtakes and pulls in: five of the eight regions.
TEST(ExpresswayTest, AChangeOfTheTrackingPointIsNoMotion) {
  const sim::Course course = sim::Course({-22, 0}, 0)
                                 .Straight(10)
                                 .Turn(200, Radians(7))
                                 .Turn(200, Radians(-7))
                                 .Straight(55)
                                 .Turn(200, Radians(-7))
                                 .Turn(200, Radians(7));
  ExpectFollowed(BetweenBarriers(5.2, {sim::Car({course, {{0, kEgoMps + 8}}})}), 8, 2);
}

TEST(ExpresswayTest, OncomingTrafficIsPublishedButNotTracked) {
  int published = 0;
  RunExpressway(BetweenBarriers(2, {sim::Van(sim::Cruise({70, 9}, kPi, 25))}),
                [&](const EngineStep& step) {
                  for (const Object& object : step.result.objects) {
                    EXPECT_EQ(object.motion, ObjectMotion::kUnknown) << step.index;
                  }
                  const Box lane = Between({-100, 7.5}, {200, 10.5});
                  published += ObjectsOn(step.result, lane).empty() ? 0 : 1;
                });
  EXPECT_GE(published, 15);
}

// The result of a short drive along the x axis, which ends at 20 m.
Result LastResult(std::vector<sim::Solid> solids) {
  sim::Scene scene = BetweenBarriers(0.8, {});
  scene.solids = std::move(solids);
  Result last;
  RunExpressway(scene, [&](const EngineStep& step) { last = step.result; });
  return last;
}

TEST(ExpresswayTest, TheAreaFollowsASmallStepOfTheRoadsideButNotALargeOne) {
  const Result result = LastResult(
      {Barrier(-100, 28, 5), Barrier(28, 200, 8), Barrier(-100, 28, -5), Barrier(28, 200, -11)});
  EXPECT_TRUE(Encloses(result.travelable_area, {45, 7}));
  EXPECT_FALSE(Encloses(result.travelable_area, {45, 8.5}));
  EXPECT_TRUE(Encloses(result.travelable_area, {45, -4}));
  EXPECT_FALSE(Encloses(result.travelable_area, {45, -7}));
  EXPECT_FALSE(Encloses(result.travelable_area, {10, 6}));
}

TEST(ExpresswayTest, AWallAcrossTheRoadEndsTheAreaAndTheCorridor) {
  const Result result =
      LastResult({Barrier(-100, 50, 5), Barrier(-100, 50, -5), sim::Wall({50, -5}, {50, 5})});
  EXPECT_TRUE(Encloses(result.travelable_area, {48, 0}));
  EXPECT_TRUE(Encloses(result.travelable_area, {-55, 0}));
  EXPECT_FALSE(Encloses(result.travelable_area, {51, 0}));
  EXPECT_NEAR(result.corridors.at(0).free_until_m, 28, 2.5);
  EXPECT_GT(CountCells(result.grid, Between({10, 4.7}, {30, 5.3}), CellClass::kObstacle), 80);
  EXPECT_THAT(result.objects, IsEmpty());
}

TEST(ExpresswayTest, WithoutARoadsideTheAreaIsTheWholeRaster) {
  const Result result = LastResult({});
  EXPECT_TRUE(Encloses(result.travelable_area, {98, 29}));
  EXPECT_TRUE(Encloses(result.travelable_area, {-58, -29}));
  EXPECT_FALSE(Encloses(result.travelable_area, {101, 0}));
}

}  // namespace
}  // namespace sightline::test

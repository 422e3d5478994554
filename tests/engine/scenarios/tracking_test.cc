// Road users in simulated scenes, from packets to published objects.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdint>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "clients/simulator/props.h"
#include "tests/support/probes.h"
#include "tests/support/run_scene.h"

namespace sightline::test {
namespace {

using ::testing::IsEmpty;
using ::testing::SizeIs;

// What was published for one actor in one scan.
struct Sighting {
  int scan = 0;
  int points = 0;
  sim::ActorTruth truth;
  std::vector<Object> confirmed;
  int unconfirmed = 0;
  double unconfirmed_speed_mps = 0;
  int obstacle_cells = 0;  // Within its box.
};

// By actor id. Expects every object to be valid, and no confirmed one to be a phantom.
std::map<int, std::vector<Sighting>> Follow(const sim::Scene& scene) {
  std::map<int, std::vector<Sighting>> sightings;
  const auto record = [&](const EngineStep& step) {
    std::set<uint64_t> real;
    for (const sim::ActorTruth& truth : step.drive.TruthAt(step.result.time)) {
      Sighting sighting = {step.index, step.drive.PointsOn(truth.id, step.index), truth};
      for (const Object& object : ObjectsOn(step.result, truth.box)) {
        real.insert(object.id);
        if (object.motion == ObjectMotion::kUnknown) {
          ++sighting.unconfirmed;
          sighting.unconfirmed_speed_mps = Norm(object.velocity_mps);
        } else {
          sighting.confirmed.push_back(object);
        }
      }
      Box around = truth.box;
      around.length_m += 0.3;
      around.width_m += 0.3;
      sighting.obstacle_cells = CountCells(step.result.grid, around, CellClass::kObstacle);
      sightings[truth.id].push_back(sighting);
    }
    for (const Object& object : step.result.objects) {
      ExpectValid(object);
      EXPECT_TRUE(object.motion == ObjectMotion::kUnknown || real.contains(object.id))
          << "phantom " << object.id << " in scan " << step.index;
    }
  };
  EXPECT_EQ(RunScene(scene, record), absl::OkStatus());
  return sightings;
}

// Expects one object with one id on the actor from `first_scan` on, and returns its last state.
Object ExpectOneTrack(const std::vector<Sighting>& sightings, int first_scan) {
  std::set<uint64_t> ids;
  std::vector<int> bad_scans;
  Object last;
  for (const Sighting& sighting : sightings) {
    if (sighting.scan < first_scan) continue;
    if (sighting.confirmed.size() != 1) bad_scans.push_back(sighting.scan);
    for (const Object& object : sighting.confirmed) ids.insert((last = object).id);
  }
  EXPECT_THAT(bad_scans, IsEmpty());
  EXPECT_THAT(ids, SizeIs(1));
  return last;
}

sim::Scene Driving(double speed_mps, double duration_s, std::vector<sim::Actor> actors) {
  return {.duration_s = duration_s,
          .actors = std::move(actors),
          .ego = {.motion = sim::Cruise({0, 0}, 0, speed_mps)}};
}

TEST(TrackingTest, PassingParkedCarsGivesThemNoSpeed) {
  std::vector<sim::Actor> row(8);
  for (int i = 0; i < 8; ++i) row[i] = sim::Car(sim::Stand({20 + 6.5 * i, i % 3 ? -2.6 : 2.8}));
  for (const auto& [id, sightings] : Follow(Driving(15, 5, row))) {
    for (const Sighting& sighting : sightings) {
      EXPECT_THAT(sighting.confirmed, IsEmpty()) << "car " << id << ", scan " << sighting.scan;
      EXPECT_LT(sighting.unconfirmed_speed_mps, 0.5) << "car " << id << ", scan " << sighting.scan;
    }
    EXPECT_GT(sightings.back().obstacle_cells, 20);
  }
}

TEST(TrackingTest, TheCarAheadIsFoundThoughItEntersNoFreeSpace) {
  for (const double speed_mps : {3, 15, 30}) {
    SCOPED_TRACE(speed_mps);
    const auto cars = Follow(Driving(speed_mps, 2, {sim::Car(sim::Cruise({25, 0}, 0, speed_mps))}));
    const Object car = ExpectOneTrack(cars.at(1), 5);
    EXPECT_NEAR(car.velocity_mps.x, speed_mps, 0.3);
    EXPECT_EQ(car.object_class, ObjectClass::kCar);
    EXPECT_TRUE(car.direction_known);
    EXPECT_NE(car.length_extent, Extent::kBounded);
    EXPECT_EQ(car.reference_point.along, -1);
    EXPECT_EQ(cars.at(1).back().obstacle_cells, 0);
  }
}

TEST(TrackingTest, AWalkerCloseToAWallIsAnObject) {
  for (const double gap_m : {0.25, 0.35}) {
    SCOPED_TRACE(gap_m);
    const double wall_y_m = 5 + (0.55 + 0.3) / 2 + gap_m;  // Half the walker, and half the wall.
    sim::Scene scene = Driving(0, 3.5, {sim::Pedestrian(sim::Cruise({12, 5}, 0, 1.3))});
    scene.solids = {sim::Wall({-10, wall_y_m}, {40, wall_y_m}, 4)};
    const Object walker = ExpectOneTrack(Follow(scene).at(1), 20);
    EXPECT_EQ(walker.object_class, ObjectClass::kPedestrian);
    EXPECT_LT(Norm(walker.velocity_mps - Vec2{1.3, 0}), 0.3);
  }
}

TEST(TrackingTest, TheCarBehindStaysWholeAcrossTheSeam) {
  const auto cars = Follow(Driving(20, 2.5, {sim::Car(sim::Cruise({-18, 0.2}, 0, 22))}));
  const Object car = ExpectOneTrack(cars.at(1), 5);
  EXPECT_NEAR(car.velocity_mps.x, 22, 0.3);
  EXPECT_NEAR(car.centre.x + car.length_m / 2, cars.at(1).back().truth.box.centre.x + 2.2, 0.2);
  EXPECT_NEAR(car.width_m, 1.8, 0.2);
}

TEST(TrackingTest, ACarOvertakenAtHalfAMetreKeepsItsSize) {
  const auto cars = Follow(Driving(15, 6, {sim::Car(sim::Cruise({15, -2.3}, 0, 10))}));
  ExpectOneTrack(cars.at(1), 5);
  for (const Sighting& sighting : cars.at(1)) {
    if (sighting.scan < 20 || sighting.confirmed.empty()) continue;
    const Object& car = sighting.confirmed[0];
    EXPECT_NEAR(car.length_m, 4.4, 0.3) << "scan " << sighting.scan;
    EXPECT_NEAR(car.width_m, 1.8, 0.2) << "scan " << sighting.scan;
    EXPECT_NEAR(car.velocity_mps.x, 10, 0.7) << "scan " << sighting.scan;
  }
}

TEST(TrackingTest, ATrailerBesideAWallIsNeitherLostNorMerged) {
  sim::Scene scene = Driving(15, 6, {sim::Truck(sim::Cruise({25, -3.6}, 0, 9), 16)});
  scene.solids = {sim::Wall({-50, -5.5}, {200, -5.5}, 3)};
  const auto trucks = Follow(scene);
  const Object truck = ExpectOneTrack(trucks.at(1), 7);
  EXPECT_EQ(truck.object_class, ObjectClass::kTruck);
  EXPECT_NEAR(truck.length_m, 16, 1);
  EXPECT_NEAR(truck.width_m, trucks.at(1).back().truth.box.width_m, 0.3);
  EXPECT_NEAR(truck.velocity_mps.x, 9, 0.5);
}

TEST(TrackingTest, AnIdSurvivesASecondBehindAnotherVehicle) {
  const auto actors = Follow(Driving(0, 5,
                                     {sim::Car(sim::Cruise({25, -30}, kPi / 2, 12)),
                                      sim::Truck(sim::Stand({12, 0}, kPi / 2), 8)}));
  int hidden_scans = 0;
  for (const Sighting& sighting : actors.at(1)) hidden_scans += sighting.points < 3 ? 1 : 0;
  EXPECT_GE(hidden_scans, 10);
  EXPECT_NEAR(ExpectOneTrack(actors.at(1), 5).velocity_mps.y, 12, 0.3);
}

TEST(TrackingTest, TwoRoadUsersPassingCloseStayTwo) {
  const auto actors = Follow(
      Driving(0, 5,
              {sim::Cyclist(sim::Cruise({4, 4}, 0, 4)), sim::Car(sim::Cruise({-10, 5.6}, 0, 9)),
               sim::Pedestrian(sim::Cruise({10, -3}, -kPi / 2, 1.4)),
               sim::Pedestrian(sim::Cruise({10.8, -10}, kPi / 2, 1.4))}));
  EXPECT_EQ(ExpectOneTrack(actors.at(1), 6).object_class, ObjectClass::kCyclist);
  EXPECT_EQ(ExpectOneTrack(actors.at(2), 6).object_class, ObjectClass::kCar);
  EXPECT_NEAR(ExpectOneTrack(actors.at(3), 10).velocity_mps.y, -1.4, 0.3);
  EXPECT_NEAR(ExpectOneTrack(actors.at(4), 10).velocity_mps.y, 1.4, 0.3);
}

TEST(TrackingTest, AWalkerWithFifteenPointsIsFound) {
  for (const double heading_rad : {0.0, kPi / 2, kPi}) {
    SCOPED_TRACE(heading_rad);
    sim::Scene scene = Driving(0, 3, {sim::Pedestrian(sim::Cruise({40, 3}, heading_rad, 1.3))});
    scene.sensor.dropout_share = 0.4;
    const auto walkers = Follow(scene);
    int points = 0;
    for (const Sighting& sighting : walkers.at(1)) points += sighting.points;
    EXPECT_LE(points, 18 * walkers.at(1).size());
    const Object walker = ExpectOneTrack(walkers.at(1), 15);
    EXPECT_EQ(walker.object_class, ObjectClass::kPedestrian);
    EXPECT_LT(Norm(walker.velocity_mps - walkers.at(1).back().truth.velocity_mps), 0.4);
  }
}

TEST(TrackingTest, ACarThatHaltsKeepsItsIdAndStaysOutOfTheGrid) {
  const sim::Motion stop_and_go = {sim::Course({8, 3.5}, 0), {{1, 6}, {3, 0}, {7, 0}, {9, 5}}};
  const auto cars = Follow(Driving(0, 9, {sim::Car(stop_and_go)}));
  EXPECT_EQ(ExpectOneTrack(cars.at(1), 5).motion, ObjectMotion::kMoving);
  for (int scan = 36; scan < 70; ++scan) {
    const Sighting& sighting = cars.at(1)[scan];
    ASSERT_THAT(sighting.confirmed, SizeIs(1));
    EXPECT_EQ(sighting.confirmed[0].motion, ObjectMotion::kStopped) << scan;
    EXPECT_NEAR(WrapAngle(sighting.confirmed[0].heading_rad), 0, Radians(3)) << scan;
    EXPECT_EQ(sighting.obstacle_cells, 0) << scan;
  }
}

TEST(TrackingTest, NothingFallsBetweenTheGridAndTheObjects) {
  const auto actors = Follow(Driving(
      10, 4,
      {sim::Car(sim::Cruise({72, 3.5}, kPi, 15)), sim::Cyclist(sim::Cruise({35, -25}, kPi / 2, 5)),
       sim::Pedestrian(sim::Cruise({30, 8}, -kPi / 2, 1.2)),
       sim::Car({sim::Course({20, -3}, 0), {{1, 0}, {4, 6}}})}));
  for (const auto& [id, sightings] : actors) {
    for (const Sighting& sighting : sightings) {
      if (sighting.points < 15) continue;
      // The grid has it where it was when the beam passed, which a fast car has left by the end.
      if (sighting.scan == 0 && Norm(sighting.truth.velocity_mps) > 3) continue;
      EXPECT_GT(sighting.confirmed.size() + sighting.unconfirmed + sighting.obstacle_cells, 0)
          << "actor " << id << ", scan " << sighting.scan;
    }
  }
}

std::vector<Object> ObjectsAfterDriveFrom(Vec2 start) {
  sim::Scene scene = Driving(0, 2,
                             {sim::Car(sim::Cruise(start + Vec2{45, 3.5}, kPi, 12)),
                              sim::Cyclist(sim::Cruise(start + Vec2{12, -3}, 0, 5))});
  scene.ego.motion = sim::Cruise(start, 0, 10);
  std::vector<Object> objects;
  EXPECT_EQ(RunScene(scene, [&](const EngineStep& step) { objects = step.result.objects; }),
            absl::OkStatus());
  return objects;
}

TEST(TrackingTest, UtmSizedCoordinatesGiveTheSameObjects) {
  const Vec2 far_start = {691'000, 5'334'000};
  const std::vector<Object> near = ObjectsAfterDriveFrom({0, 0});
  const std::vector<Object> far = ObjectsAfterDriveFrom(far_start);
  ASSERT_THAT(near, SizeIs(2));
  ASSERT_THAT(far, SizeIs(2));
  for (int i = 0; i < 2; ++i) {
    ExpectValid(far[i]);
    EXPECT_EQ(far[i].id, near[i].id);
    EXPECT_EQ(far[i].object_class, near[i].object_class);
    EXPECT_LT(Norm(far[i].centre.xy() - far_start - near[i].centre.xy()), 0.001);
    EXPECT_LT(Norm(far[i].velocity_mps - near[i].velocity_mps), 0.001);
  }
}

}  // namespace
}  // namespace sightline::test

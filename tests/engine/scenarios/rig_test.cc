// Several sensors on one simulated vehicle.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "clients/simulator/props.h"
#include "clients/simulator/scenarios.h"
#include "tests/support/probes.h"
#include "tests/support/run_scene.h"

namespace sightline::test {
namespace {
using enum SensorCondition;
using ::testing::ElementsAre;

double SceneTimeOf(const EngineStep& step) {
  return sim::SimulatedDrive::SceneSeconds(step.result.time);
}

// What the last result shows of the child before the bumper.
struct ChildsPlace {
  int obstacle_cells = 0;
  double free_share = 0;
  float free_until_m = 0;
  std::optional<float> blocked_at_m;
};

ChildsPlace LookAtChild(sim::Scene scene) {
  scene.duration_s = 2;
  scene.sensor.model = sim::SensorModel::kOusterOs1;
  scene.actors.resize(1);
  ChildsPlace place;
  const auto look = [&](const EngineStep& step) {
    Box box = step.drive.TruthAt(step.result.time).at(0).box;
    const double free_share = FreeShare(step.result.grid, box);
    box.length_m += 0.2;
    box.width_m += 0.2;
    const Corridor& corridor = step.result.corridors.at(0);
    place = {CountCells(step.result.grid, box, CellClass::kObstacle), free_share,
             corridor.free_until_m, corridor.blocked_at_m};
  };
  EXPECT_EQ(RunScene(std::move(scene), look), absl::OkStatus());
  return place;
}

TEST(RigTest, AChildThatOnlyACornerSensorSeesBlocksTheCorridor) {
  sim::Scene scene = sim::BumperScene();
  const ChildsPlace place = LookAtChild(scene);
  EXPECT_GT(place.obstacle_cells, 0);
  EXPECT_EQ(place.free_share, 0);
  EXPECT_LT(place.blocked_at_m.value_or(99), scene.ego.shape.front_m + 1);

  scene.other_sensors.clear();
  const ChildsPlace by_roof = LookAtChild(scene);
  EXPECT_EQ(by_roof.obstacle_cells, 0);
  EXPECT_GT(by_roof.blocked_at_m.value_or(99), 10);
}

TEST(RigTest, WithTheCornerSensorCutOffTheChildsPlaceIsUnknown) {
  for (const double cut_s : {0.8, -1.0}) {
    SCOPED_TRACE(cut_s);
    sim::Scene scene = sim::BumperScene();
    scene.other_sensors[0].silent_from_s = cut_s;
    const ChildsPlace place = LookAtChild(scene);
    EXPECT_EQ(place.obstacle_cells, 0);
    EXPECT_EQ(place.free_share, 0);
    EXPECT_LT(place.free_until_m, scene.ego.shape.front_m + 1);
  }
}

// A drive between buildings and posts, with a roof sensor and two at the corners.
sim::Scene RigInStreet(double duration_s) {
  sim::Scene scene = {
      .duration_s = duration_s, .streets = {{}}, .ego = {.motion = sim::Cruise({0, -1.75}, 0, 6)}};
  for (int block = -3; block < 6; ++block) {
    for (const double side : {-1, 1}) {
      scene.solids.push_back(
          sim::Block({{14.0 * block + 3 * side, side * (12 + block % 2)}, 0, 9, 8}, 0, 7));
      scene.solids.push_back(sim::Pole({14.0 * block, 5 * side}));
    }
  }
  scene.actors = {sim::Car(sim::Cruise({35, 1.75}, kPi, 8))};
  scene.sensor.model = sim::SensorModel::kVlp16;
  scene.sensor.height_m = 2.1;
  sim::AddCornerSensors(&scene);
  return scene;
}

struct Change {
  double time_s = 0;
  int sensor = 0;
  SensorCondition condition = kOk;
};

MATCHER_P4(Became, sensor, condition, from_s, until_s, "") {
  *result_listener << "sensor " << arg.sensor << " became " << static_cast<int>(arg.condition)
                   << " at " << arg.time_s << " s";
  return arg.sensor == sensor && arg.condition == condition && arg.time_s >= from_s &&
         arg.time_s <= until_s;
}

// Also expects that the oncoming car, and nothing else, is a mover at the end.
std::vector<Change> ChangesOfHealth(sim::Scene scene, const RunOptions& options = {}) {
  std::vector<Change> changes;
  std::vector<SensorCondition> conditions(3, kOk);
  int movers = 0;
  const auto watch = [&](const EngineStep& step) {
    for (int sensor = 0; sensor < conditions.size(); ++sensor) {
      const SensorCondition now = step.result.sensors.at(sensor).condition;
      if (now != kAwaited && std::exchange(conditions[sensor], now) != now)
        changes.push_back({SceneTimeOf(step), sensor, now});
    }
    movers = std::ranges::count(step.result.objects, ObjectMotion::kMoving, &Object::motion);
  };
  EXPECT_EQ(RunScene(std::move(scene), watch, options), absl::OkStatus());
  EXPECT_EQ(movers, 1);
  return changes;
}

TEST(RigTest, SensorsInOrderAreNotBlamedWhenTheVehiclePitches) {
  sim::Scene scene = RigInStreet(3);
  scene.ego.pitch_pulse = {.start_s = 1};
  EXPECT_THAT(ChangesOfHealth(scene), ElementsAre());
}

TEST(RigTest, OdometryPlacesTheOtherSensorsToo) {
  EXPECT_THAT(ChangesOfHealth(RigInStreet(2), {.engine = {.pose_source = PoseSource::kOdometry}}),
              ElementsAre());
}

TEST(RigTest, ASilentSensorIsNamedWithinASecondAndRecovers) {
  sim::Scene scene = RigInStreet(3);
  scene.other_sensors[1].silent_from_s = 1;
  scene.other_sensors[1].silent_until_s = 2.2;
  EXPECT_THAT(ChangesOfHealth(scene),
              ElementsAre(Became(2, kSilent, 1, 2), Became(2, kOk, 2.2, 2.6)));
}

TEST(RigTest, ACoveredSensorIsNamedWithinASecondAndRecovers) {
  for (const double cover_range_m : {0.0, 0.3}) {
    sim::Scene scene = RigInStreet(2.5);
    scene.other_sensors[0].blind_from_s = 0.5;
    scene.other_sensors[0].blind_until_s = 1.7;
    scene.other_sensors[0].cover_range_m = cover_range_m;
    EXPECT_THAT(ChangesOfHealth(scene),
                ElementsAre(Became(1, kCovered, 0.5, 1.5), Became(1, kOk, 1.7, 2.1)));
  }
}

TEST(RigTest, AKnockedSensorIsNamedWithinThreeSeconds) {
  const std::array<Quaternion, 2> knocks = {FromRollPitchYaw(0, 0, Radians(4)),
                                            FromRollPitchYaw(0, Radians(3), 0)};
  for (int sensor = 0; sensor < 3; ++sensor) {
    for (const Quaternion& knock : knocks) {
      SCOPED_TRACE(::testing::Message()
                   << "sensor " << sensor << (knock.z != 0 ? ", yaw" : ", pitch"));
      sim::Scene scene = RigInStreet(3.7);
      (sensor == 0 ? scene.sensor : scene.other_sensors[sensor - 1]).knock = {0.7, {{}, knock}};
      EXPECT_THAT(ChangesOfHealth(scene), ElementsAre(Became(sensor, kMisaligned, 0.7, 3.7)));
    }
  }
}

TEST(RigTest, ACarKeepsItsIdAsItPassesFromOneViewToTheNext) {
  sim::Scene scene = RigInStreet(5);
  scene.actors = {sim::Car(sim::Cruise({-18, 1.75}, 0, 13))};
  scene.sensor.field_of_view_rad = Radians(130);
  scene.sensor.height_m = 2.1;
  for (int side = 0; side < 2; ++side) {
    sim::Sensor& sensor = scene.other_sensors[side];
    sensor.field_of_view_rad = Radians(130);
    sensor.position_m = {-0.5, side == 0 ? 0.95 : -0.95};
    sensor.height_m = 1.6;
    sensor.yaw_rad = Radians(side == 0 ? 120 : -120);
  }
  std::set<uint64_t> ids;
  const auto watch = [&](const EngineStep& step) {
    if (SceneTimeOf(step) < 1) return;
    std::vector<Object> on_car =
        ObjectsOn(step.result, step.drive.TruthAt(step.result.time).at(0).box);
    std::erase_if(on_car,
                  [](const Object& object) { return object.motion != ObjectMotion::kMoving; });
    ASSERT_EQ(on_car.size(), 1) << "at " << SceneTimeOf(step) << " s";
    ids.insert(on_car[0].id);
  };
  ASSERT_EQ(RunScene(scene, watch), absl::OkStatus());
  EXPECT_EQ(ids.size(), 1);
}

// The vehicle creeps up to it, until only a sensor that cannot see it still looks that way.
int ObstacleCellsAtTheEnd(sim::Scene scene, const sim::Solid& solid) {
  scene.solids.push_back(solid);
  Box around = solid.footprint;
  around.length_m += 0.4;
  int cells = 0;
  const auto count = [&](const EngineStep& step) {
    cells = CountCells(step.result.grid, around, CellClass::kObstacle);
  };
  EXPECT_EQ(RunScene(std::move(scene), count), absl::OkStatus());
  return cells;
}

TEST(RigTest, ALowSensorDoesNotClearWhatHangsAboveItsView) {
  sim::Scene scene = RigInStreet(3);
  scene.actors.clear();
  scene.ego = {.motion = sim::Cruise({0, -1.75}, 0, 2), .shape = {.front_m = 0.5, .height_m = 2.7}};
  scene.sensor.height_m = 2.8;
  scene.other_sensors.resize(1);
  scene.other_sensors[0].position_m = {0.55, 0};
  scene.other_sensors[0].height_m = 0.3;
  scene.other_sensors[0].turn_rate_hz = 20;
  EXPECT_GE(ObstacleCellsAtTheEnd(scene, sim::Block({{7.5, -1.75}, 0, 0.2, 2}, 1.3, 1.9)), 9);
}

TEST(RigTest, AHighSensorDoesNotClearWhatIsBelowItsView) {
  sim::Scene scene = sim::BumperScene();
  scene.duration_s = 2;
  scene.actors.clear();
  scene.sensor.model = sim::SensorModel::kVlp16;
  scene.sensor.turn_rate_hz = 20;
  scene.other_sensors[0].turn_rate_hz = 5;
  EXPECT_GE(ObstacleCellsAtTheEnd(scene, sim::Block({{4, -1.75}, 0, 0.3, 1}, 0, 0.35)), 5);
}

}  // namespace
}  // namespace sightline::test

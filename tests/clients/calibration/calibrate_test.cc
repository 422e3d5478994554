// Calibration of simulated rigs, whose true mounts are known.

#include "clients/calibration/calibrate.h"

#include <gmock/gmock.h>

#include <iostream>
#include <utility>

#include "clients/simulator/props.h"
#include "clients/simulator/rng.h"
#include "clients/simulator/scenarios.h"
#include "clients/simulator/simulated_drive.h"

namespace sightline::calibration {
namespace {

using ::testing::HasSubstr;

// A drive that reports other mounts than the true ones.
class MisdescribedDrive final : public Recording {
 public:
  explicit MisdescribedDrive(const sim::Scene& scene) : drive_(scene), info_(drive_.info()) {}

  const RecordingInfo& info() const override { return info_; }
  absl::StatusOr<bool> Next(Record* record) override { return drive_.Next(record); }

  Pose TrueMount(int sensor) const { return drive_.VehicleFromSensor(sensor, 0); }
  Pose& GivenMount(int sensor) {
    return sensor == 0 ? info_.vehicle_from_sensor
                       : info_.other_sensors.at(sensor - 1).vehicle_from_sensor;
  }
  void ForgetFirstMount() {
    for (SensorInfo& other : info_.other_sensors)
      other.vehicle_from_sensor = Inverse(TrueMount(0)) * other.vehicle_from_sensor;
    info_.vehicle_from_sensor = {};
    info_.mount_known = false;
  }

  void Misplace(int sensor, const Vec3& shift_m, const Vec3& turn_rad) {
    Pose& mount = GivenMount(sensor);
    mount = {mount.position + shift_m, (Pose{{}, TurnBy(turn_rad)} * mount).orientation};
  }

  // By 0.3 m and 45 degrees, in random directions. The first sensor's x and y cannot be found.
  void MisplaceAll(uint64_t seed) {
    sim::Rng rng(seed);
    const auto of_length = [&rng](double length) {
      const Vec3 direction = {rng.Normal(), rng.Normal(), rng.Normal()};
      return length / Norm(direction) * direction;
    };
    Misplace(0, {0, 0, 0.3}, of_length(Radians(45)));
    for (int sensor = 1; sensor <= info_.other_sensors.size(); ++sensor) {
      const Vec3 shift_m = of_length(0.3);
      Misplace(sensor, shift_m, of_length(Radians(45)));
    }
  }

 private:
  sim::SimulatedDrive drive_;
  RecordingInfo info_;
};

void ExpectSameMount(const Pose& found, const Pose& truth) {
  const double error_m = Norm(found.position - truth.position);
  const double error_deg = Degrees(Norm(TurnBetween(truth, found)));
  std::cout << "Off by " << 1000 * error_m << " mm and " << error_deg << " degrees\n";
  EXPECT_LT(error_m, 0.02);
  EXPECT_LT(error_deg, 0.2);
}

void ExpectOthersRightRelativeToFirst(const Calibration& found, const MisdescribedDrive& drive) {
  for (int sensor = 1; sensor < found.sensors.size(); ++sensor) {
    SCOPED_TRACE(sensor);
    EXPECT_EQ(found.sensors[sensor].failure, "");
    EXPECT_EQ(found.sensors[sensor].unfixed(), 0) << Describe(found.sensors[sensor].free);
    ExpectSameMount(Inverse(found.sensors[0].mount) * found.sensors[sensor].mount,
                    Inverse(drive.TrueMount(0)) * drive.TrueMount(sensor));
  }
}

// A level road with nothing on it but `solids`, and one more sensor beside the roof's.
sim::Scene BareScene(std::vector<sim::Solid> solids) {
  sim::Scene scene = {.duration_s = 0.3, .solids = std::move(solids)};
  scene.sensor.model = sim::SensorModel::kOusterOs1;
  scene.other_sensors = {{.name = "other",
                          .model = sim::SensorModel::kVlp16,
                          .position_m = {1, 0.5},
                          .height_m = 1,
                          .pitch_rad = 0.1}};
  return scene;
}

struct DrivingRig {
  const char* scenario;
  sim::SensorModel roof;
  uint64_t seed;
};

class DrivingRigTest : public ::testing::TestWithParam<DrivingRig> {};

TEST_P(DrivingRigTest, AllMountsAreFoundFromRoughOnes) {
  sim::Scene scene = sim::MakeScenario(GetParam().scenario, GetParam().seed).value();
  scene.duration_s = 1;
  scene.sensor.model = GetParam().roof;
  scene.sensor.roll_rad = 0.02;
  scene.sensor.yaw_rad = 1.6;
  sim::AddCornerSensors(&scene);
  scene.other_sensors[0].pitch_rad = 0.15;
  scene.other_sensors[1].roll_rad = kPi;
  MisdescribedDrive drive(scene);
  drive.MisplaceAll(GetParam().seed);
  const Calibration found = Calibrate(&drive).value();
  EXPECT_EQ(Describe(found.sensors[0].free), "x, y");
  EXPECT_EQ(Describe(found.sensors[0].rough), "");
  ExpectSameMount(found.sensors[0].mount, drive.TrueMount(0));
  ExpectOthersRightRelativeToFirst(found, drive);
}

INSTANTIATE_TEST_SUITE_P(, DrivingRigTest,
                         ::testing::Values(DrivingRig{"town", sim::SensorModel::kHdl64e, 1},
                                           DrivingRig{"following", sim::SensorModel::kOusterOs1, 2},
                                           DrivingRig{"left-turn", sim::SensorModel::kVlp16, 3}),
                         [](const auto& test) { return std::to_string(test.param.seed); });

// The sensors see the cars at different times, so a wrong mount would make those coincide.
TEST(CalibrateTest, TrafficThatMovesAlongDoesNotShiftAMount) {
  sim::Scene scene = sim::MotorwayScene(19);
  scene.duration_s = 1;
  sim::AddCornerSensors(&scene);
  MisdescribedDrive drive(scene);
  drive.MisplaceAll(19);
  const Calibration found = Calibrate(&drive).value();
  ExpectSameMount(found.sensors[1].mount, drive.TrueMount(1));
  // All that the rear sensor sees across the road in this second is cars.
  EXPECT_EQ(Describe(found.sensors[2].free), "x");
  Pose expected = drive.TrueMount(2);
  expected.position.x = drive.GivenMount(2).position.x;
  ExpectSameMount(found.sensors[2].mount, expected);
}

TEST(CalibrateTest, StandingLeavesTheFirstSensorsYawAsGiven) {
  sim::Scene scene = sim::BumperScene();
  scene.duration_s = 0.5;
  MisdescribedDrive drive(scene);
  drive.MisplaceAll(4);
  drive.GivenMount(0) = {{0, 0, 2.3}, FromRollPitchYaw(0, 0, 0.7)};
  const Calibration found = Calibrate(&drive).value();
  EXPECT_EQ(Describe(found.sensors[0].free), "x, y, yaw");
  ExpectSameMount(found.sensors[0].mount, {{0, 0, 2.5}, FromRollPitchYaw(0, 0, 0.7)});
  ExpectOthersRightRelativeToFirst(found, drive);
}

TEST(CalibrateTest, BareGroundFixesOnlyHeightAndTilt) {
  MisdescribedDrive drive(BareScene({}));
  drive.Misplace(1, {0.2, -0.1, 0.2}, {0, 0, 0.3});
  drive.Misplace(1, {}, {0.5, 0, 0});
  const Pose expected = {{1.2, 0.4, 1}, FromRollPitchYaw(0, 0.1, Heading(drive.GivenMount(1)))};
  drive.ForgetFirstMount();
  const Calibration found = Calibrate(&drive).value();
  EXPECT_TRUE(found.frame_has_moved);
  EXPECT_EQ(Describe(found.sensors[1].free), "x, y, yaw");
  ExpectSameMount(found.sensors[1].mount, expected);
}

TEST(CalibrateTest, AStraightWallLeavesTheShiftAlongItAsGiven) {
  const Vec2 along = Direction(Radians(30));
  const Vec2 middle = 6 * LeftOf(along);
  MisdescribedDrive drive(BareScene({sim::Wall(middle - 200 * along, middle + 200 * along, 5)}));
  drive.Misplace(1, {0.3, 0, 0}, {0.3, 0.3, 0.6});
  const SensorCalibration found = Calibrate(&drive).value().sensors[1];
  EXPECT_THAT(Describe(found.free),
              ::testing::ContainsRegex(R"(^the shift along .-?0.87, -?0.50, -?0.00.$)"));
  Pose expected = drive.TrueMount(1);
  expected.position = expected.position + 0.3 * along.x * Vec3{along.x, along.y, 0};
  ExpectSameMount(found.mount, expected);
}

TEST(CalibrateTest, ASensorThatOverlapsOnlyWithAnotherIsAlignedWithThat) {
  sim::Scene scene = sim::BumperScene(2);
  scene.duration_s = 0.5;
  scene.sensor.field_of_view_rad = Radians(140);
  scene.other_sensors[1].field_of_view_rad = Radians(120);
  scene.other_sensors[1].yaw_rad = kPi;
  scene.other_sensors[0] = {.name = "middle", .position_m = {-1, 0}, .height_m = 2};
  MisdescribedDrive drive(scene);
  drive.Misplace(1, {0.2, 0.2, 0}, {0, 0.2, 0.2});
  drive.Misplace(2, {0, 0.2, 0.2}, {0.2, 0, -0.2});
  const Calibration found = Calibrate(&drive).value();
  EXPECT_EQ(found.sensors[2].reference, 1);
  ExpectOthersRightRelativeToFirst(found, drive);
}

TEST(CalibrateTest, ASensorThatSeesNoGroundIsFoundByItsWalls) {
  sim::Scene scene = BareScene({sim::Wall({-9, 6}, {12, 6}, 9), sim::Wall({12, 6}, {8, -7}, 9),
                                sim::Wall({8, -7}, {-9, -4}, 9)});
  scene.other_sensors[0].max_ground_range_m = 0;
  MisdescribedDrive drive(scene);
  drive.Misplace(1, {0.2, 0.2, 0}, {0.4, -0.4, 0.5});
  const SensorCalibration found = Calibrate(&drive).value().sensors[1];
  EXPECT_EQ(Describe(found.free), "z");
  ExpectSameMount(found.mount, drive.TrueMount(1));
}

TEST(CalibrateTest, ARuttedTrackGivesHeightAndTiltOnlyRoughly) {
  sim::Scene scene = sim::MakeScenario("forest", 1).value();
  scene.duration_s = 2;
  scene.sensor.model = sim::SensorModel::kVlp16;
  MisdescribedDrive drive(scene);
  EXPECT_EQ(Describe(Calibrate(&drive).value().sensors[0].rough), "z, roll, pitch");
}

TEST(CalibrateTest, ASilentSensorKeepsItsMountAndSaysWhy) {
  sim::Scene scene = BareScene({});
  scene.other_sensors[0].silent_from_s = -1;
  MisdescribedDrive drive(scene);
  const SensorCalibration found = Calibrate(&drive).value().sensors[1];
  EXPECT_THAT(found.failure, HasSubstr("no scan"));
  EXPECT_EQ(found.mount.position, drive.TrueMount(1).position);

  scene.sensor.blind_from_s = -1;
  MisdescribedDrive covered(scene);
  EXPECT_THAT(Calibrate(&covered).status().ToString(), HasSubstr("first sensor has no points"));
}

}  // namespace
}  // namespace sightline::calibration

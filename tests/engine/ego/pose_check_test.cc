#include <algorithm>
#include <functional>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/engine/ego/avenue.h"
#include "tests/support/run_scene.h"

namespace sightline::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

// The pose that is given at a time, in seconds from the first scan's start.
using Localiser = std::function<Pose(double time_s)>;

struct RecordedScene {
  explicit RecordedScene(const sim::Scene& scene)
      : drive(scene), has_obstacles(!scene.solids.empty()) {
    const absl::Status status = ForEachScan(scene, [this](const SceneStep& step) {
      scans.push_back(step.scan);
      return absl::OkStatus();
    });
    EXPECT_EQ(status, absl::OkStatus());
  }

  Pose TruePose(double time_s) const {
    return drive.WorldFromVehicle(scans[0].start_time() + FromSeconds(time_s));
  }

  sim::SimulatedDrive drive;
  bool has_obstacles;
  std::vector<Scan> scans;
};

// At 8 m/s, into a left bend and then a right one.
const RecordedScene& WindingDrive() {
  static const auto& recorded = *new RecordedScene([] {
    const sim::Course course =
        sim::Course({0, 0}, 0.3).Straight(49).Turn(40, 0.25).Turn(40, -0.4).Straight(200);
    sim::Scene scene = Avenue(course, 8, 3);
    for (int i = 0; i < 20; ++i)
      scene.solids.push_back(sim::Pole(course.At(25 + 3.7 * i, i % 2 == 0 ? 6 : -7).position));
    scene.sensor.model = sim::SensorModel::kVlp16;
    return scene;
  }());
  return recorded;
}

Pose Truth(double time_s) { return WindingDrive().TruePose(time_s); }

struct Verdicts {
  std::vector<std::string> warnings;
  std::optional<double> first_distrust_s;
  int distrusted = 0;
  int jumps = 0;
  Result last;
};

Verdicts Judge(const Localiser& localiser, double rate_hz = 50, const PoseCheckOptions& check = {},
               const RecordedScene& recorded = WindingDrive()) {
  const TimeNs start = recorded.scans[0].start_time();
  PoseBuffer poses;
  for (int i = -2 * rate_hz; i <= 5 * rate_hz; ++i) {
    EXPECT_TRUE(poses.Add({start + FromSeconds(i / rate_hz), localiser(i / rate_hz)}).ok());
  }
  const Pose mount = {{0, 0, sim::Scene().sensor.height_m}};
  const auto engine = Engine::Create({.vehicle_from_sensor = mount, .pose_check = check}).value();
  Verdicts verdicts;
  Result& result = verdicts.last;
  for (const Scan& scan : recorded.scans) {
    EXPECT_EQ(engine->Process(scan, poses, &result), absl::OkStatus());
    for (const InputWarning& warning : result.warnings)
      verdicts.warnings.push_back(warning.message);
    verdicts.jumps += result.reset == ResetCause::kPoseJumped ? 1 : 0;
    if (!result.pose_distrusted) continue;
    ++verdicts.distrusted;
    if (!verdicts.first_distrust_s) verdicts.first_distrust_s = ToSeconds(result.time - start);
    EXPECT_THAT(result.objects, IsEmpty());
    EXPECT_EQ(result.corridors[0].free_until_m, 0);
    EXPECT_EQ(result.grid.blocks.empty(), !recorded.has_obstacles);  // They stay.
  }
  return verdicts;
}

Pose Rotation(double roll_rad, double pitch_rad, double yaw_rad) {
  return {{}, FromRollPitchYaw(roll_rad, pitch_rad, yaw_rad)};
}

Localiser WithStep(double step_m) {
  return [step_m](double t) { return Pose{{0, t > 1.23 ? step_m : 0, 0}} * Truth(t); };
}

Localiser WithJitter(double sigma_m) {
  return [sigma_m, random = std::mt19937(1)](double t) mutable {
    std::normal_distribution noise(0.0, sigma_m);
    return Pose{{noise(random), noise(random), noise(random)}} * Truth(t);
  };
}

Pose Frozen(double time_s) { return Truth(std::min(time_s, 1.0)); }

void ExpectNamed(const char* cause, const Localiser& localiser, double begins_s = 0) {
  SCOPED_TRACE(cause);
  const Verdicts verdicts = Judge(localiser);
  EXPECT_THAT(verdicts.warnings, ElementsAre(HasSubstr(cause)));
  EXPECT_THAT(verdicts.first_distrust_s.value_or(-1),
              testing::AllOf(testing::Ge(begins_s), testing::Le(begins_s + 1.05)));
  EXPECT_TRUE(verdicts.last.pose_distrusted);
}

TEST(PoseCheckTest, NamesEachOtherConvention) {
  ExpectNamed("z-down",
              [](double t) { return Rotation(kPi, 0, kPi / 2) * Truth(t) * Rotation(kPi, 0, 0); });
  ExpectNamed("convention camera", [](double t) {
    const Pose from_camera = Rotation(-kPi / 2, 0, -kPi / 2);
    return Inverse(from_camera) * Truth(t) * from_camera;
  });
  ExpectNamed("convention inverse", [](double t) { return Inverse(Truth(t)); });
  ExpectNamed("w-first", [](double t) {
    const auto [position, q] = Truth(t);
    return Pose{position, {.w = q.z, .x = q.w, .y = q.x, .z = q.y}};
  });
  ExpectNamed("convention compass", [](double t) {
    return Pose{Truth(t).position, FromRollPitchYaw(0, 0, kPi / 2 - Heading(Truth(t)))};
  });
  ExpectNamed("convention degrees", [](double t) {
    return Pose{Truth(t).position, FromRollPitchYaw(0, 0, Degrees(Heading(Truth(t))))};
  });
  ExpectNamed("lon-lat", [](double t) {
    return Pose{Vec3{8, 49, 0} + 1e-5 * Truth(t).position, Truth(t).orientation};
  });
}

TEST(PoseCheckTest, NamesAWrongScaleOrMountWithItsSize) {
  ExpectNamed("--pose-scale 0.3", [](double t) {
    return Pose{3.28 * Truth(t).position, Truth(t).orientation};
  });
  ExpectNamed("add about -1.5", [](double t) { return Truth(t) * Rotation(0, 0, 1.55); });
}

TEST(PoseCheckTest, NamesAClockOffsetWithItsSize) {
  // It shows once the poses leave the first bend, 0.9 s before the vehicle does.
  const Verdicts verdicts = Judge([](double t) { return Truth(t + 0.9); });
  ASSERT_THAT(verdicts.warnings, ElementsAre(HasSubstr("--pose-time-offset ")));
  const std::string& warning = verdicts.warnings[0];
  EXPECT_NEAR(std::stod(warning.substr(warning.find("-offset ") + 8)), 0.9, 0.06);
}

TEST(PoseCheckTest, NamesAFrozenOrJitteringLocaliser) {
  ExpectNamed("frozen", Frozen, 1);
  ExpectNamed("jitter", WithJitter(0.3));
}

TEST(PoseCheckTest, AStepBeginsOneEpochAndIsThenOver) {
  for (const double step_m : {1.5, 5.0, 500.0}) {
    const Verdicts verdicts = Judge(WithStep(step_m));
    EXPECT_EQ(verdicts.jumps, 1) << step_m;
    EXPECT_THAT(verdicts.warnings, IsEmpty()) << step_m;
    EXPECT_LE(verdicts.distrusted, 3) << step_m;
    EXPECT_GT(verdicts.last.corridors[0].free_until_m, 3) << step_m;
  }
}

TEST(PoseCheckTest, OrdinaryImperfectionsRaiseNoAlarm) {
  for (const Verdicts& verdicts : {Judge(Truth), Judge(Truth, 1), Judge(WithStep(0.5)),
                                   Judge(WithJitter(0.1), 10), Judge(WithJitter(0.1), 100)}) {
    EXPECT_THAT(verdicts.warnings, IsEmpty());
    EXPECT_EQ(verdicts.distrusted + verdicts.jumps, 0);
  }
}

TEST(PoseCheckTest, TrustReturnsWhenThePosesRecover) {
  const Verdicts verdicts = Judge([](double t) {
    return Pose{Truth(std::max(t, 0.6)).position, Truth(t).orientation};
  });
  EXPECT_GT(verdicts.distrusted, 5);
  EXPECT_FALSE(verdicts.last.pose_distrusted);
}

TEST(PoseCheckTest, TrustReturnsAfterTwoJumpsInAnOpenField) {
  const RecordedScene field({.duration_s = 4, .sensor = {.model = sim::SensorModel::kVlp16}});
  const auto jumping = [](double t) { return Pose{{0, t > 0.53 && t < 1.03 ? 3.0 : 0, 0}}; };
  const Verdicts verdicts = Judge(jumping, 50, {}, field);
  EXPECT_EQ(verdicts.jumps, 1);
  EXPECT_GT(verdicts.distrusted, 10);
  EXPECT_FALSE(verdicts.last.pose_distrusted);
}

TEST(PoseCheckTest, CanBeSwitchedOffOrFallBackOnOdometry) {
  EXPECT_EQ(Judge(Frozen, 50, {.enabled = false}).distrusted, 0);
  const Verdicts verdicts = Judge(Frozen, 50, {.fall_back_on_odometry = true});
  EXPECT_THAT(verdicts.warnings, ElementsAre(HasSubstr("from the scans from now on")));
  EXPECT_EQ(verdicts.jumps, 1);
  EXPECT_TRUE(verdicts.last.fell_back_on_odometry);
  EXPECT_FALSE(verdicts.last.pose_distrusted);
  EXPECT_GT(verdicts.last.world_from_vehicle.position.x, 8);
}

TEST(PoseCheckTest, StandingInAJamBetweenMovingTrucksIsNoFault) {
  for (const double speed_mps : {2.0, 6.0}) {
    sim::Scene scene = Avenue(sim::Course({-50, 0}, 0).Straight(400), 0, 2);
    for (int i = 0; i < 12; ++i) {
      const int row = i / 2;
      sim::Actor truck = sim::Truck(
          sim::Cruise({-60.0 + 19 * row + 7 * (i % 2), i % 2 == 0 ? 3.4 : -3.4}, 0, speed_mps));
      scene.actors.push_back(truck);
    }
    const RecordedScene jam(scene);
    const Verdicts verdicts = Judge([&](double t) { return jam.TruePose(t); }, 50, {}, jam);
    EXPECT_EQ(verdicts.distrusted + verdicts.jumps, 0) << speed_mps;
    EXPECT_FALSE(verdicts.last.objects.empty());
  }
}

}  // namespace
}  // namespace sightline::test

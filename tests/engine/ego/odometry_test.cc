// The engine without poses, and without a mount, on simulated drives.

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "clients/simulator/props.h"
#include "clients/simulator/scenarios.h"
#include "gmock/gmock.h"
#include "tests/engine/ego/avenue.h"
#include "tests/support/probes.h"
#include "tests/support/run_scene.h"

namespace sightline::test {
namespace {

struct Drift {
  double percent = 0;
  double worst_step_m = 0;
  int unsure_scans = 0;
};

// `spoil` may change each scan first.
Drift DriveWithoutPoses(const sim::Scene& scene, const std::function<void(Scan*)>& spoil = {}) {
  const auto engine = Engine::Create({.pose_source = PoseSource::kOdometry}).value();
  Result result;
  Pose start;
  Vec3 last_true;
  Vec3 error;
  double distance_m = 0;
  Drift drift;
  const absl::Status status = ForEachScan(scene, [&](const SceneStep& step) {
    Scan scan = step.scan;
    if (spoil) spoil(&scan);
    absl::Status processed = engine->Process(scan, PoseBuffer(), &result);
    const Pose truth = step.drive.WorldFromVehicle(result.time);
    if (step.index == 0) start = Inverse(truth);
    const Vec3 true_position = start * truth.position;
    const Vec3 new_error = result.world_from_vehicle.position - true_position;
    drift.worst_step_m = std::max(drift.worst_step_m, Norm(new_error - error));
    distance_m += Norm(true_position - last_true);
    drift.unsure_scans += result.pose_unsure ? 1 : 0;
    error = new_error;
    last_true = true_position;
    EXPECT_EQ(result.reset, ResetCause::kNone);
    EXPECT_FALSE(result.pose_extrapolated);
    return processed;
  });
  EXPECT_EQ(status, absl::OkStatus());
  drift.percent = 100 * Norm(error) / std::max(distance_m, 1.0);
  testing::Test::RecordProperty("drift_percent", testing::PrintToString(drift.percent));
  return drift;
}

void ExpectGood(const Drift& drift) {
  EXPECT_LT(drift.percent, 0.6);
  EXPECT_LT(drift.worst_step_m, 0.2);  // The simulated vehicle enters a bend without steering in.
  EXPECT_EQ(drift.unsure_scans, 0);
}

const sim::Course kStraight = sim::Course({0, 0}, 0.3).Straight(400);

TEST(OdometryTest, StartsAtSpeed) { ExpectGood(DriveWithoutPoses(Avenue(kStraight, 35, 2))); }

TEST(OdometryTest, FollowsABend) {
  const sim::Course bend = sim::Course({0, 0}, 0).Straight(60).Turn(30, 1).Straight(200);
  ExpectGood(DriveWithoutPoses(Avenue(bend, 10, 5)));
}

TEST(OdometryTest, StandsStill) {
  const Drift drift = DriveWithoutPoses(Avenue(kStraight, 0, 2));
  EXPECT_LT(drift.percent, 2);  // Of one metre.
  EXPECT_EQ(drift.unsure_scans, 0);
}

TEST(OdometryTest, CopesWithTenDegreesMissing) {
  int turn = 0;
  ExpectGood(DriveWithoutPoses(Avenue(kStraight, 15, 3), [&turn](Scan* scan) {
    const int first = scan->CellAt(scan->columns * (turn++ * 7 % 35) / 36, 0);
    for (std::vector<float>* values : {&scan->x, &scan->y, &scan->z}) {
      std::fill_n(values->begin() + first, scan->cells() / 36, 0);
    }
  }));
}

TEST(OdometryTest, FindsItsSpeedAfterAnEmptyFirstScan) {
  sim::Scene scene = Avenue(kStraight, 20, 0.6);
  scene.sensor.blind_from_s = -1;
  scene.sensor.blind_until_s = 0.1;
  std::vector<Vec3> places;
  EXPECT_EQ(RunScene(scene,
                     [&](const EngineStep& step) {
                       places.push_back(step.result.world_from_vehicle.position);
                     },
                     {.engine = {.pose_source = PoseSource::kOdometry}}),
            absl::OkStatus());
  ASSERT_EQ(places.size(), 6);
  for (int scan = 2; scan < 6; ++scan)
    EXPECT_NEAR(places[scan].x - places[scan - 1].x, 2, 0.1) << scan;
}

TEST(OdometryTest, IsNotCarriedAlongByDenseTraffic) {
  for (const int seed : {1, 2}) {
    sim::Scene scene = sim::LaneChangeScene(seed);
    scene.duration_s = 3;
    ExpectGood(DriveWithoutPoses(scene));
  }
}

TEST(OdometryTest, IsUnsureInABareTunnelAndKeepsItsSpeed) {
  sim::Scene scene = {.duration_s = 1, .ego = {.motion = sim::Cruise({0, 0}, 0, 15)}};
  sim::AddTunnel(Between({-500, -5}, {500, 5}), 5, &scene);
  EXPECT_EQ(DriveWithoutPoses(scene).unsure_scans, 9);

  scene = Avenue(sim::Course({-50, 0}, 0).Straight(400), 30, 5);
  std::erase_if(scene.solids,
                [](const sim::Solid& solid) { return solid.footprint.centre.x > 30; });
  sim::AddTunnel(Between({30, -5}, {900, 5}), 5, &scene);
  const Drift drift = DriveWithoutPoses(scene);
  EXPECT_GT(drift.unsure_scans, 10);
  EXPECT_LT(drift.percent, 3);
}

TEST(MountTest, HeightAndTiltComeFromTheGround) {
  sim::Scene scene = Avenue(kStraight, 10, 0.5);
  scene.sensor.height_m = 2.3;
  const Quaternion tilt = FromRollPitchYaw(Radians(-2), Radians(4), 0);
  const auto engine = Engine::Create({.estimate_mount = true}).value();
  Result result;
  const absl::Status status = ForEachScan(scene, [&](const SceneStep& step) {
    Scan scan = step.scan;
    for (int cell = 0; cell < scan.cells(); ++cell) {
      const Vec3 point = Inverse({{}, tilt}) * Vec3{scan.x[cell], scan.y[cell], scan.z[cell]};
      scan.x[cell] = point.x;
      scan.y[cell] = point.y;
      scan.z[cell] = point.z;
    }
    return engine->Process(scan, step.poses, &result);
  });
  ASSERT_EQ(status, absl::OkStatus());
  EXPECT_FALSE(result.mount_assumed);
  const Pose mount = Inverse(result.world_from_vehicle) * result.world_from_sensor;
  EXPECT_LT(Norm(mount.position - Vec3{0, 0, 2.3}), 0.02);
  for (const Vec3& axis : {Vec3{1, 0, 0}, Vec3{0, 0, 1}}) {
    EXPECT_LT(Norm(Rotate(mount.orientation, axis) - Rotate(tilt, axis)), Radians(0.1));
  }
  EXPECT_GT(result.corridors[0].free_until_m, 30);
}

TEST(MountTest, WithoutGroundTheMountIsOnlyAssumed) {
  sim::Scene scene = {.duration_s = 0.2, .sensor = {.blind_from_s = -1}};
  int assumed = 0;
  EXPECT_EQ(RunScene(scene, [&](const EngineStep& step) { assumed += step.result.mount_assumed; },
                     {.engine = {.estimate_mount = true}}),
            absl::OkStatus());
  EXPECT_EQ(assumed, 2);
}

// The warnings over three scans of the avenue, whose points `change` has moved or removed.
std::vector<std::string> MountWarnings(
    const std::function<void(float* x, float* y, float* z)>& change) {
  const auto engine = Engine::Create({.estimate_mount = true}).value();
  std::vector<std::string> warnings;
  Result result;
  const absl::Status status = ForEachScan(Avenue(kStraight, 0, 0.3), [&](const SceneStep& step) {
    Scan scan = step.scan;
    for (int cell = 0; cell < scan.cells(); ++cell)
      change(&scan.x[cell], &scan.y[cell], &scan.z[cell]);
    absl::Status processed = engine->Process(scan, step.poses, &result);
    for (const InputWarning& warning : result.warnings) warnings.push_back(warning.message);
    EXPECT_TRUE(result.mount_assumed);
    return processed;
  });
  EXPECT_EQ(status, absl::OkStatus());
  return warnings;
}

TEST(MountTest, OneWarningSaysWhyItCannotBeEstimated) {
  const auto hide_ground = [](float* x, float* y, float* z) {
    if (*z < -1) *x = *y = *z = 0;
  };
  EXPECT_THAT(MountWarnings(hide_ground),
              testing::ElementsAre(testing::HasSubstr("no ground is in view")));
  const auto move_to_ground = [](float* /*x*/, float* /*y*/, float* z) {
    *z += sim::Scene().sensor.height_m;
  };
  EXPECT_THAT(MountWarnings(move_to_ground),
              testing::ElementsAre(testing::HasSubstr("origin lies on the ground")));
}

}  // namespace
}  // namespace sightline::test

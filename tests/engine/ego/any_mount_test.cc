#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "engine/ego/mount_estimator.h"
#include "engine/engine.h"
#include "engine/sensors/cloud_organiser.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/mounted_street.h"

namespace sightline::test {
namespace {

// The street's vehicle has no body.
constexpr VehicleShape kPost = {.front_m = 0.1, .rear_m = 0.1, .width_m = 0.2};

struct StreetRun {
  Result last;
  std::vector<std::string> warnings;
  double right_ground_share =
      0;  // Of the last scan's points that are clearly ground or clearly not.
};

// The poses are the sensor's. The points of each cloud are shuffled.
StreetRun DriveStreet(const MountedStreet& street, EngineOptions options,
                      const VehicleShape& vehicle = kPost, double duration_s = 1.4) {
  options.vehicle = vehicle;
  options.pose_source = PoseSource::kSensor;
  const auto engine = Engine::Create(options).value();
  PoseBuffer poses;
  for (const TimeNs time : {TimeNs{0}, 10 * kNsPerSecond}) {
    EXPECT_TRUE(
        poses.Add({time, MountedStreet::WorldFromVehicle(time) * street.vehicle_from_sensor}).ok());
  }
  StreetRun run;
  CloudOrganiser organiser;
  Scan scan;
  std::vector<float> heights_m;
  for (int turn = 0; turn < std::lround(duration_s * street.rate_hz); ++turn) {
    PointCloud cloud = street.Turn(turn, &heights_m);
    std::shuffle(cloud.points.begin(), cloud.points.end(), std::mt19937(turn));
    std::shuffle(heights_m.begin(), heights_m.end(), std::mt19937(turn));
    EXPECT_EQ(organiser.Organise(cloud, &scan), absl::OkStatus());
    EXPECT_EQ(engine->Process(scan, poses, &run.last), absl::OkStatus());
    EXPECT_FALSE(run.last.pose_distrusted);
    for (const InputWarning& warning : run.last.warnings) run.warnings.push_back(warning.message);
  }
  std::vector<ClassifiedPoint> points;
  engine->ClassifyPoints(scan, &points);
  double judged = 0;
  for (int i = 0; i < points.size(); ++i) {
    const PointClass found = points[i].point_class;
    if (found == PointClass::kDiscarded || (heights_m[i] > 0.01 && heights_m[i] < 0.3)) continue;
    ++judged;
    run.right_ground_share += (found == PointClass::kRaised) == (heights_m[i] > 0.01) ? 1 : 0;
  }
  run.right_ground_share /= judged;
  return run;
}

void ExpectTheStreet(const MountedStreet& street, const StreetRun& run) {
  EXPECT_GT(run.right_ground_share, 0.99);
  const Pose mount = Inverse(run.last.world_from_vehicle) * run.last.world_from_sensor;
  EXPECT_LT(Norm(mount.position - street.vehicle_from_sensor.position), 0.05);
  EXPECT_LT(Norm(Rotate(run.last.world_from_vehicle.orientation, {0, 0, 1}).xy()), Radians(0.5));

  std::vector<Object> movers = run.last.objects;
  std::erase_if(movers,
                [](const Object& object) { return object.motion != ObjectMotion::kMoving; });
  std::sort(movers.begin(), movers.end(),
            [](const Object& a, const Object& b) { return a.centre.y < b.centre.y; });
  ASSERT_EQ(movers.size(), 2);
  for (int car = 0; car < 2; ++car) {
    EXPECT_LT(Norm(movers[car].centre.xy() - MountedStreet::CarsAt(run.last.time)[car]), 1) << car;
    EXPECT_NEAR(movers[car].velocity_mps.x, car == 0 ? 7 : -6, 1) << car;
  }
}

class AnyMountTest : public testing::TestWithParam<int> {};

TEST_P(AnyMountTest, GivesTheSameMoversAndGroundAtAnyRateAndInAnyOrder) {
  const int seed = GetParam();
  std::mt19937 random(seed);
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  const Pose lean = Pose{{}, FromRollPitchYaw(0, Radians(between(0, 60)), between(-kPi, kPi))};
  const Pose spin = {{}, FromRollPitchYaw(seed % 4 == 3 ? kPi : 0, 0, between(-kPi, kPi))};
  const MountedStreet street = {Pose{{0, 0, between(1.5, 4)}} * lean * spin,
                                std::array{5.0, 10.0, 20.0}[seed % 3]};
  const bool given = seed % 2 == 0;
  const StreetRun run =
      DriveStreet(street,
                  given ? EngineOptions{.vehicle_from_sensor = street.vehicle_from_sensor}
                        : EngineOptions{.estimate_mount = true},
                  kPost, given ? 1.4 : 3);
  ExpectTheStreet(street, run);
  // Without a mount, up to 20 degrees of yaw are not told from the slip in a bend.
  EXPECT_LT(std::abs(Heading(run.last.world_from_vehicle)),
            Radians(given || run.last.heading_from_travel ? 1 : 20));
  EXPECT_EQ(run.warnings.size(), run.last.heading_from_travel ? 1 : 0);
}

INSTANTIATE_TEST_SUITE_P(Seeds, AnyMountTest, testing::Range(0, 8));

TEST(MountTest, AGivenAttitudeIsKeptAndOnlyTheHeightEstimated) {
  const MountedStreet street = {{{1, 0.4, 2.3}, FromRollPitchYaw(kPi, 0.02, kPi / 2)}};
  EngineOptions options = {.vehicle_from_sensor = street.vehicle_from_sensor,
                           .estimate_mount = true,
                           .attitude_known = true};
  options.vehicle_from_sensor.position.z = -0.4;
  const StreetRun run = DriveStreet(street, options);
  ExpectTheStreet(street, run);
  EXPECT_NEAR(Heading(run.last.world_from_vehicle), 0, 1e-6);
  EXPECT_THAT(run.warnings, testing::IsEmpty());
}

TEST(MountTest, OdometryStartsAgainOnceTheGroundShowsWhichWayIsUp) {
  const MountedStreet street = {{{0, 0, 2}, FromRollPitchYaw(kPi, 0.3, 0)}};
  const auto engine =
      Engine::Create({.estimate_mount = true, .pose_source = PoseSource::kOdometry}).value();
  Scan scan;
  Result result;
  std::vector<float> heights_m;
  for (int turn = 0; turn < 3; ++turn) {
    PointCloud cloud = street.Turn(turn, &heights_m);
    if (turn == 0) cloud.points.clear();
    ASSERT_EQ(CloudOrganiser().Organise(cloud, &scan), absl::OkStatus());
    ASSERT_EQ(engine->Process(scan, PoseBuffer(), &result), absl::OkStatus());
    EXPECT_EQ(result.reset != ResetCause::kNone, turn == 1);
  }
  EXPECT_GT(Rotate(result.world_from_vehicle.orientation, {0, 0, 1}).z, 0.999);
}

TEST(MountTest, BackingOutOfAParkingSpaceDoesNotTurnTheVehicleRound) {
  MountEstimator estimator;
  for (int step = 0; step < 50; ++step) estimator.AddTravel({-0.1, 0.01});
  EXPECT_FALSE(estimator.heading_from_travel());
  for (int step = 0; step < 50; ++step) estimator.AddTravel({-0.1, 0.01});
  EXPECT_TRUE(estimator.heading_from_travel());
}

TEST(MountTest, ALowSensorIsEstimatedAndWarnedOfInASaloonsOutline) {
  const MountedStreet street = {{{0, 0, 0.2}}};
  const StreetRun saloon = DriveStreet(street, {.estimate_mount = true}, VehicleShape(), 0.3);
  EXPECT_THAT(saloon.warnings, testing::ElementsAre(testing::HasSubstr("--vehicle")));
  EXPECT_NEAR(saloon.last.world_from_vehicle.position.z, 0, 0.02);
}

}  // namespace
}  // namespace sightline::test

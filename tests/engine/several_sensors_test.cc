// Further sensors and the camera, on exact scans of blocks.

#include <gmock/gmock.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "engine/sensors/cloud_organiser.h"
#include "tests/engine/made_street.h"
#include "tests/support/probes.h"

namespace sightline::test {
namespace {
using ::testing::HasSubstr;

// A sensor that does not spin. Its beam wanders over a window that is 70 degrees wide, and never
// takes the same way twice.
Scan WanderingScan(const std::function<std::vector<Solid>(double time_s)>& solids_at,
                   const PoseBuffer& poses, const Pose& mount, int frame, double lowest_deg = -20) {
  constexpr int kBeams = 8000;
  constexpr int kBeamsPerStep = 100;
  PointCloud cloud = {.start_time = frame * kTurnNs, .end_time = (frame + 1) * kTurnNs};
  std::vector<Solid> solids;
  Pose sensor;
  float time_s = 0;
  for (int beam = 0; beam < kBeams; ++beam) {
    if (beam % kBeamsPerStep == 0) {
      time_s = 0.1F * beam / kBeams;
      solids = solids_at(0.1 * frame + time_s);
      sensor = poses.At(cloud.start_time + FromSeconds(time_s)) * mount;
    }
    const double count = frame * kBeams + beam;
    const Vec2 across = Direction(Radians(70 * std::fmod(count * 0.754877666, 1) - 35));
    const Vec3 ray = {across.x, across.y,
                      std::tan(Radians(lowest_deg + 25 * std::fmod(count * 0.569840291, 1)))};
    const Vec3 hit = CastRay(sensor.position, Rotate(sensor.orientation, ray), solids) * ray;
    cloud.points.push_back(
        {static_cast<float>(hit.x), static_cast<float>(hit.y), static_cast<float>(hit.z), 0.3F});
    cloud.times_s.push_back(time_s);
  }
  Scan scan;
  EXPECT_EQ(CloudOrganiser().Organise(cloud, &scan), absl::OkStatus());
  return scan;
}

std::vector<Solid> StreetAt(double time_s) {
  const double y = -8 + 8 * time_s;
  return {{{-20, 12, 0}, {20, 13, 3}}, {{12, y - 4, 0.2}, {13.8, y, 1.5}}};
}

constexpr Pose kBumperMount = {{2.7, 0, 0.9}};

TEST(PointListTest, EachReturnIsPlacedWithThePoseOfItsOwnTime) {
  const PoseBuffer poses = Drive(15, 0.3);
  const auto wall = [](double) { return std::vector<Solid>{{{20, -30, 0}, {21, 30, 4}}}; };
  const Pose mount = {{2.7, 0, 1.5}, FromRollPitchYaw(0.2, 0.1, 0.1)};
  const auto engine = MakeEngine({.vehicle_from_sensor = mount});
  const Scan scan = WanderingScan(wall, poses, mount, 1);
  Result result;
  ASSERT_EQ(engine->Process(scan, poses, &result), absl::OkStatus());
  std::vector<ClassifiedPoint> points;
  engine->ClassifyPoints(scan, &points);
  int on_wall = 0;
  int on_ground = 0;
  for (const ClassifiedPoint& point : points) {
    const Vec3 world = result.world_from_sensor.position + Vec3{point.x, point.y, point.z};
    ASSERT_TRUE(point.point_class != PointClass::kRaised || std::abs(world.x - 20) < 0.01)
        << world.x;
    ASSERT_TRUE(point.point_class != PointClass::kGround || world.z < 0.3) << world.z;
    on_wall += point.point_class == PointClass::kRaised ? 1 : 0;
    on_ground += point.point_class == PointClass::kGround ? 1 : 0;
  }
  EXPECT_GT(on_wall, 500);
  EXPECT_GT(on_ground, 4000);
}

TEST(PointListTest, ASensorThatDoesNotSpinTracksACarAloneAndFindsItsMount) {
  const PoseBuffer poses = Drive(2);
  const auto engine = MakeEngine({.estimate_mount = true});
  Result result;
  for (int frame = 0; frame < 14; ++frame) {
    ASSERT_EQ(engine->Process(WanderingScan(StreetAt, poses, {{0, 0, 2.2}}, frame), poses, &result),
              absl::OkStatus());
  }
  EXPECT_NEAR(result.world_from_sensor.position.z, 2.2, 0.03);
  ASSERT_EQ(result.objects.size(), 1);
  EXPECT_EQ(result.objects[0].motion, ObjectMotion::kMoving);
  EXPECT_LT(Norm(result.objects[0].velocity_mps - Vec2{0, 8}), 0.5);
}

TEST(PointListTest, BadTimesAreNamedOrCounted) {
  PointCloud cloud = {.end_time = kTurnNs,
                      .points = {{5, 0, 0}, {5, 1, 0}, {5, 2, 0}, {0, 0, 0}},
                      .times_s = {0.05F, 7, std::nanf("")}};
  Scan scan;
  EXPECT_THAT(std::string(CloudOrganiser().Organise(cloud, &scan).message()),
              HasSubstr("4 points but 3 times"));
  cloud.times_s.push_back(0);
  ASSERT_EQ(CloudOrganiser().Organise(cloud, &scan), absl::OkStatus());
  EXPECT_EQ(scan.invalid_points, 2);
  EXPECT_THAT(scan.cell_of_input,
              ::testing::ElementsAre(0, Scan::kNoCell, Scan::kNoCell, Scan::kNoCell));
  Result result;
  EXPECT_EQ(MakeEngine()->Process(scan, Drive(1), &result), absl::OkStatus());
}

TEST(SeveralSensorsTest, ASensorThatSeesNoGroundUsesThatOfTheOthers) {
  // Its lowest beams land on a platform's top, which is all that it sees below the horizon.
  std::vector<Solid> platform = {{{11, -9, 0}, {30, 9, 0.8}}};
  const Pose mount = {{0, 0, 2.1}};
  const PoseBuffer poses = Drive(0);
  const Scan scan = WanderingScan([&](double) { return platform; }, poses, mount, 1, -6.5);
  const auto ground_points = [&](bool with_first) {
    const auto engine = MakeEngine({.other_mounts = {mount}});
    Result result;
    if (with_first) {
      EXPECT_EQ(engine->Process(MakeScan(platform, poses), poses, &result), absl::OkStatus());
    }
    EXPECT_EQ(engine->AddScan(1, scan, poses, &result), absl::OkStatus());
    std::vector<ClassifiedPoint> points;
    engine->ClassifyPoints(scan, &points);
    // Several metres in, the top could be the ground of a slope to either sensor.
    return std::ranges::count_if(points, [](const ClassifiedPoint& point) {
      return point.point_class == PointClass::kGround && point.x < 14 && point.z > -1.7;
    });
  };
  EXPECT_GT(ground_points(false), 100);
  EXPECT_EQ(ground_points(true), 0);
}

// Both sensors' scans of one turn.
void TakeTurn(int turn, const PoseBuffer& poses, Engine* engine, Result* result) {
  ASSERT_EQ(engine->AddScan(1, WanderingScan(StreetAt, poses, kBumperMount, turn), poses, result),
            absl::OkStatus());
  ASSERT_EQ(engine->Process(MakeScan(StreetAt(0.1 * turn + 0.05), poses, turn), poses, result),
            absl::OkStatus());
}

TEST(SeveralSensorsTest, ThreadsAndASavedStateChangeNoByte) {
  const tbb::global_control allow_two(tbb::global_control::max_allowed_parallelism, 2);
  const PoseBuffer poses = Drive(2, 0.1);
  const EngineOptions options = {.other_mounts = {kBumperMount}};
  const auto one = MakeEngine(options);
  auto two = MakeEngine(options);
  Result a;
  Result b;
  for (int turn = 0; turn < 10; ++turn) {
    tbb::task_arena(1).execute([&] { TakeTurn(turn, poses, one.get(), &a); });
    tbb::task_arena(2).execute([&] { TakeTurn(turn, poses, two.get(), &b); });
    ASSERT_NO_FATAL_FAILURE(ExpectSame(a, b));
    if (turn != 5) continue;
    const std::string state = two->SaveState();
    EXPECT_TRUE(absl::IsFailedPrecondition(MakeEngine()->RestoreState(state)));
    two = MakeEngine(options);
    ASSERT_EQ(two->RestoreState(state), absl::OkStatus());
  }
  EXPECT_EQ(std::ranges::count(a.objects, ObjectMotion::kMoving, &Object::motion), 1);
}

TEST(SeveralSensorsTest, InANewEpochADeadSensorStaysSilentAndItsBlindZoneUnknown) {
  const PoseBuffer poses = Drive(0);
  const auto engine = MakeEngine({.other_mounts = {kBumperMount}});
  Result result;
  const Box before_bumper = Between({2.8, -0.5}, {3.2, 0.5});
  TakeTurn(10, poses, engine.get(), &result);
  for (const int turn : {17, 0, 1}) {
    ASSERT_EQ(engine->Process(MakeScan({}, poses, turn), poses, &result), absl::OkStatus());
    EXPECT_EQ(result.sensors[1].condition, SensorCondition::kSilent) << turn;
  }
  EXPECT_EQ(FreeShare(result.grid, before_bumper), 0);
  TakeTurn(2, poses, engine.get(), &result);
  EXPECT_EQ(result.sensors[1].condition, SensorCondition::kOk);
}

TEST(SeveralSensorsTest, AScanOnAnotherClockBeforeTheFirstResultIsForgotten) {
  const PoseBuffer poses = Drive(0);
  const auto engine = MakeEngine({.other_mounts = {{{0, 0, kSensorHeightM}}}});
  Result result;
  ASSERT_EQ(engine->AddScan(1, MakeScan({{{8, -1, 0}, {9, 1, 2}}}, poses, 50), poses, &result),
            absl::OkStatus());
  for (const int turn : {0, 6}) {
    ASSERT_EQ(engine->Process(MakeScan({}, poses, turn), poses, &result), absl::OkStatus());
    EXPECT_EQ(CountCells(result.grid, Between({7, -2}, {10, 2}), CellClass::kObstacle), 0);
  }
  EXPECT_EQ(result.sensors[1].condition, SensorCondition::kSilent);
}

TEST(SeveralSensorsTest, ScansAndMountsThatCannotBeUsedAreRefused) {
  const auto refusal = [](const EngineOptions& options) {
    return std::string(Engine::Create(options).status().message());
  };
  EXPECT_THAT(refusal({.other_mounts = std::vector<Pose>(8)}), HasSubstr("9 sensors"));
  EXPECT_THAT(refusal({.other_mounts = {{{0, 0, -1}}}}), HasSubstr("sensors[1].mount.z"));
  EXPECT_THAT(refusal({.camera = Camera()}), HasSubstr("camera.width_px"));

  const PoseBuffer poses = Drive(1);
  const auto engine = MakeEngine({.other_mounts = {kBumperMount}});
  Result result;
  ASSERT_EQ(engine->Process(MakeScan({}, poses), poses, &result), absl::OkStatus());
  EXPECT_THAT(std::string(engine->AddScan(2, MakeScan({}, poses), poses, &result).message()),
              HasSubstr("no sensor 2"));
  EXPECT_THAT(std::string(engine->AddScan(1, MakeScan({}, poses, 30), poses, &result).message()),
              HasSubstr("3.000 s after the last result"));
  EXPECT_THAT(std::string(engine->AddImage({}, poses).message()), HasSubstr("no camera"));
}

// A road with a line along y = 1, a shadow right of y = -2, and a block with a white stripe.
GreyImage PictureOfRoad(const Camera& camera, const Pose& world_from_camera,
                        const std::vector<Solid>& solids, TimeNs time) {
  GreyImage image = {time};
  for (int row = 0; row < camera.height_px; ++row) {
    for (int column = 0; column < camera.width_px; ++column) {
      const Vec3 ray = Rotate(world_from_camera.orientation,
                              {(column - camera.centre_x_px) / camera.focal_x_px,
                               (row - camera.centre_y_px) / camera.focal_y_px, 1});
      const Vec3 hit =
          world_from_camera.position + CastRay(world_from_camera.position, ray, solids) * ray;
      const bool white = hit.z > 0.01 ? std::abs(hit.y + 0.5) < 0.04 : std::abs(hit.y - 1.1) < 0.07;
      image.pixels.push_back(white ? 220 : (hit.y < -2 ? 30 : 100));
    }
  }
  return image;
}

TEST(CameraLayerTest, ALineBecomesAMarkingButNeitherAShadowNorAStripeOnAnObstacle) {
  const Camera camera = {
      320, 120, 300, 300, 160, 20, {{1, 0, 1.2}, FromRollPitchYaw(-kPi / 2, 0, -kPi / 2)}};
  // The LiDAR is higher, and sees the ground behind it that the camera does not.
  const std::vector<Solid> block = {{{7, -1, 0}, {7.5, 0, 0.6}}};
  const PoseBuffer poses = Drive(2);
  const auto with = MakeEngine({.camera = camera});
  const auto without = MakeEngine();
  Result a;
  Result b;
  for (int turn = 0; turn < 8; ++turn) {
    const Scan scan = MakeScan(block, poses, turn);
    ASSERT_EQ(with->Process(scan, poses, &a), absl::OkStatus());
    ASSERT_EQ(without->Process(scan, poses, &b), absl::OkStatus());
    const TimeNs time = a.time - kTurnNs / 2;
    ASSERT_EQ(
        with->AddImage(
            PictureOfRoad(camera, poses.At(time) * camera.vehicle_from_camera, block, time), poses),
        absl::OkStatus());
  }
  const Box all = Between({-20, -20}, {40, 20});
  const int on_line = CountCells(a.grid, Between({0, 0.8}, {40, 1.4}), CellClass::kMarking);
  EXPECT_GT(on_line, 25);
  EXPECT_EQ(CountCells(a.grid, all, CellClass::kMarking), on_line);
  EXPECT_EQ(CountCells(b.grid, all, CellClass::kMarking), 0);
  EXPECT_EQ(FreeShare(a.grid, all), FreeShare(b.grid, all));
  EXPECT_THAT(std::string(with->AddImage({a.time, {1, 2}}, poses).message()),
              HasSubstr("320 by 120"));
}

}  // namespace
}  // namespace sightline::test

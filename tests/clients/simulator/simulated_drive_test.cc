#include "clients/simulator/simulated_drive.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "clients/simulator/props.h"
#include "clients/simulator/scenes/town_scene.h"
#include "tests/support/run_scene.h"

namespace sightline::sim {
namespace {

// One scan without noise or dropouts.
Scene ExactScene() {
  return {.duration_s = 0.1, .sensor = {.range_noise_m = 0, .dropout_share = 0}};
}

struct Point {
  Vec3 position;  // In the world, by the pose of its column's time.
  double over_ground_m = 0;
  int intensity = 0;
};

std::vector<Point> PointsOf(const Scene& scene) {
  std::vector<Point> points;
  const absl::Status status = test::ForEachScan(scene, [&](const test::SceneStep& step) {
    const Scan& scan = step.scan;
    for (int column = 0; column < scan.columns; ++column) {
      const Pose pose =
          step.poses.At(scan.column_time[column]) * step.drive.info().vehicle_from_sensor;
      for (int cell = scan.CellAt(column, 0); cell < scan.CellAt(column + 1, 0); ++cell) {
        if (!scan.HasReturn(cell)) continue;
        const Vec3 p = pose * Vec3{scan.x[cell], scan.y[cell], scan.z[cell]};
        points.push_back({p, p.z - step.drive.ground().HeightAt(p.xy()), scan.intensity[cell]});
      }
    }
    return absl::OkStatus();
  });
  EXPECT_TRUE(status.ok()) << status;
  return points;
}

bool IsOffGround(const Point& point) { return std::abs(point.over_ground_m) > 0.01; }

TEST(SimulatedDriveTest, DecodedPointsLieOnTerrainAndCurbs) {
  Scene scene = ExactScene();
  scene.terrain = {Slope({-10, 0}, {30, 5}, 0.1)};
  AddDitch({0, 8}, 0, 2, 0.5, &scene);
  scene.streets = {{.centre = Course({-100, 0}, 0).Straight(105).Turn(40, -1)}};
  const std::vector<Point> points = PointsOf(scene);
  EXPECT_GT(points.size(), 100'000);
  int on_curb_faces = 0;
  for (const Point& point : points) {
    if (!IsOffGround(point)) continue;
    ++on_curb_faces;
    const auto at = scene.streets[0].centre.Project(point.position.xy(), 4);
    ASSERT_TRUE(at.has_value());
    ASSERT_NEAR(std::abs(at->offset_m), 3.5, 0.01);
  }
  EXPECT_GT(on_curb_faces, 500);
}

TEST(SimulatedDriveTest, PaintsMarkingsWhereTheStreetHasThem) {
  Scene scene = ExactScene();
  scene.streets = {{.centre_line = Line::kSolid, .stop_line_stations_m = {208}}};
  int on_centre_line = 0;
  int on_stop_line = 0;
  for (const auto& [p, over_ground_m, intensity] : PointsOf(scene)) {
    if (intensity < 140) continue;
    const bool central = std::abs(p.y) < 0.09;
    ASSERT_TRUE(central || (p.y < 0 && std::abs(p.x - 8) < 0.26));
    ++(central ? on_centre_line : on_stop_line);
  }
  EXPECT_GT(on_centre_line, 200);
  EXPECT_GT(on_stop_line, 100);
}

TEST(SimulatedDriveTest, AWallIsFlatOnlyByTheColumnsOwnTimes) {
  Scene scene = ExactScene();
  scene.ego.motion = Cruise({0, 0}, 0, 20);
  scene.solids = {Wall({-10.15, -30}, {-10.15, 30})};  // Across the cut.
  int on_wall = 0;
  for (const Point& point : PointsOf(scene)) {
    if (!IsOffGround(point)) continue;
    ++on_wall;
    ASSERT_NEAR(point.position.x, -10, 0.055);  // Lasers fire up to 2.5 ms off their column's time.
  }
  EXPECT_GT(on_wall, 10'000);
}

TEST(SimulatedDriveTest, ACarMovesDuringTheSweepAndItsPointsAreCounted) {
  Scene scene = ExactScene();
  scene.actors = {Car(Cruise({12.2, 0}, 0, 30)), Pedestrian(Stand({0, 5}))};
  scene.actors[1].appears_s = 1;
  std::vector<Point> points = PointsOf(scene);
  std::erase_if(points, std::not_fn(IsOffGround));
  ASSERT_FALSE(points.empty());
  const auto x_of = [](const Point& point) { return point.position.x; };
  EXPECT_NEAR(x_of(std::ranges::min(points, {}, x_of)), 10 + 30 * 0.05, 0.12);

  SimulatedDrive drive(scene);
  for (Record record; drive.Next(&record).value();) {
  }
  EXPECT_NEAR(drive.PointsOn(1, 0), points.size(), 10);
  EXPECT_EQ(drive.PointsOn(2, 0), 0);
  EXPECT_EQ(drive.TruthAt(SimulatedDrive::kStartTime).size(), 1);
  const std::vector<ActorTruth> truth = drive.TruthAt(SimulatedDrive::kStartTime + kNsPerSecond);
  ASSERT_EQ(truth.size(), 2);
  EXPECT_NEAR(truth[0].box.centre.x, 42.2, 1e-9);
  EXPECT_NEAR(truth[0].velocity_mps.x, 30, 1e-9);
}

TEST(SimulatedDriveTest, OnlyASensorThatLooksUpSeesATunnelsRoof) {
  Scene scene = ExactScene();
  AddTunnel({{0, 0}, 0, 40, 30}, 4, &scene);
  const auto on_roof = [](const Point& point) { return std::abs(point.position.z - 4) < 0.003; };
  EXPECT_EQ(std::ranges::count_if(PointsOf(scene), on_roof), 0);
  scene.sensor.beams = Hdl64eBeams(Radians(15));
  EXPECT_GT(std::ranges::count_if(PointsOf(scene), on_roof), 15'000);
}

TEST(SimulatedDriveTest, GivesRainReflectionsAndItsOwnBonnetOnRequest) {
  Scene scene = ExactScene();
  scene.sensor.rain_share = scene.sensor.reflection_share = 0.01;
  scene.ego.sees_own_body = true;
  int rain = 0;
  int reflections = 0;
  int own_body = 0;
  for (const Point& point : PointsOf(scene)) {
    if (IsOffGround(point))
      ++(point.intensity > 5 ? own_body : point.position.z > 0 ? rain : reflections);
  }
  EXPECT_NEAR(rain, 1000, 400);
  EXPECT_NEAR(reflections, 1000, 400);
  EXPECT_GT(own_body, 1000);
  scene.sensor.blind_from_s = -1;
  EXPECT_TRUE(PointsOf(scene).empty());
}

TEST(SimulatedDriveTest, TheEgoFollowsTheSlopeAndNods) {
  Scene scene = {.terrain = {Slope({10, 0}, {50, 0}, 0.15)}};
  scene.ego = {.motion = Cruise({0, 0}, 0, 10), .pitch_pulse = PitchPulse{}};
  const SimulatedDrive drive(scene);
  const auto climb_at = [&](double time_s) {
    const Pose pose = drive.WorldFromVehicle(SimulatedDrive::kStartTime + FromSeconds(time_s));
    return std::asin(Rotate(pose.orientation, {1, 0, 0}).z);
  };
  EXPECT_NEAR(climb_at(0.25), Radians(-3), 1e-9);
  EXPECT_NEAR(climb_at(3), std::atan(0.15), 1e-9);
}

TEST(SimulatedDriveTest, TheSeedDecidesTheBytes) {
  const auto first_packet = [](uint64_t seed) {
    SimulatedDrive drive({.seed = seed});
    Record record = TimedPose{};
    while (!std::holds_alternative<PacketBatch>(record)) drive.Next(&record).value();
    return std::get<PacketBatch>(record).front().payload;
  };
  EXPECT_EQ(first_packet(1), first_packet(1));
  EXPECT_NE(first_packet(1), first_packet(2));
}

TEST(SimulatedDriveTest, GivesEveryScanWholeAcrossTheHour) {
  int scans = 0;
  const absl::Status status = test::ForEachScan({.duration_s = 1.2}, [&](const test::SceneStep& s) {
    EXPECT_NEAR(SimulatedDrive::SceneSeconds(s.scan.end_time()), 0.1 * ++scans, 1e-4);
    EXPECT_EQ(s.scan.lost_packets, 0);
    return absl::OkStatus();
  });
  EXPECT_TRUE(status.ok()) << status;
  EXPECT_EQ(scans, 12);
}

TEST(TownSceneTest, NobodyCollides) {
  const SimulatedDrive drive(TownScene());
  for (int step = 0; step < 10 * drive.scene().duration_s; ++step) {
    const TimeNs time = SimulatedDrive::kStartTime + step * kNsPerSecond / 10;
    std::vector<ActorTruth> all = drive.TruthAt(time);
    const Pose ego = drive.WorldFromVehicle(time);
    all.push_back({.box = {ego.position.xy(), Heading(ego), 5.2, 1.8}});
    for (const ActorTruth& a : all) {
      for (const ActorTruth& b : all) {
        ASSERT_FALSE(a.id < b.id && Overlap(a.box, b.box)) << a.id << ", " << b.id << ", " << step;
      }
    }
  }
}

}  // namespace
}  // namespace sightline::sim

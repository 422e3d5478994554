#include "engine/engine.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <memory>
#include <random>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "engine/core/simd.h"
#include "engine/sensors/cloud_organiser.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tbb/global_control.h"
#include "tbb/task_arena.h"
#include "tests/engine/preprocessing/made_scans.h"

namespace sightline::test {
namespace {

using ::testing::HasSubstr;

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

std::unique_ptr<Engine> MakeEngine(const EngineOptions& options = {}) {
  return Engine::Create(options).value();
}

// A wall, and a car that crosses ahead at 8 m/s.
std::vector<Solid> Street(int turn) {
  const double y = -8 + 0.8 * turn;
  return {{{-20, 12, 0}, {20, 13, 3}}, {{12, y - 4, 0.2}, {13.8, y, 1.5}}};
}

// Every real number of the objects and corridors.
std::vector<double> Numbers(const Result& result) {
  std::vector<double> all;
  for (const Object& o : result.objects) {
    all.insert(all.end(), {o.centre.x, o.centre.y, o.centre.z, o.heading_rad, o.length_m, o.width_m,
                           o.height_m, o.velocity_mps.x, o.velocity_mps.y, o.acceleration_mps2.x,
                           o.acceleration_mps2.y, o.yaw_rate_radps, o.existence_probability});
    all.insert(all.end(), o.covariance.begin(), o.covariance.end());
    for (const Vec2& vertex : o.outline) all.insert(all.end(), {vertex.x, vertex.y});
  }
  for (const Vec2& vertex : result.travelable_area) all.insert(all.end(), {vertex.x, vertex.y});
  for (const Corridor& corridor : result.corridors) {
    all.insert(all.end(), {corridor.blocked_at_m.value_or(-1), corridor.free_until_m});
    for (const RoadElement& e : corridor.elements) {
      all.insert(all.end(), {e.anchor.x, e.anchor.y, e.heading_rad, e.left.offset_m,
                             e.right.offset_m, e.headroom_m});
    }
    for (const StationaryObstacle& o : corridor.obstacles) {
      all.insert(all.end(), {o.nearest_point.x, o.nearest_point.y, o.height_m});
    }
  }
  return all;
}

TEST(EngineTest, RefusesOptionsByName) {
  const std::vector<std::pair<std::string, std::function<void(EngineOptions&)>>> cases = {
      {"mount.z", [](auto& o) { o.vehicle_from_sensor.position.z = -1; }},
      {"unit quaternion", [](auto& o) { o.vehicle_from_sensor.orientation.w = 2; }},
      {"max_scan_gap_s", [](auto& o) { o.max_scan_gap_s = kNan; }},
      {"vehicle.width_m", [](auto& o) { o.vehicle.width_m = 0; }},
      {"placement.body_margin_m", [](auto& o) { o.placement.body_margin_m = -1; }},
      {"ground.max_height_m", [](auto& o) { o.ground.max_height_m = kNan; }},
      {"curbs.max_height_m", [](auto& o) { o.curbs.max_height_m = o.curbs.min_height_m / 2; }},
      {"compression.range_step_m", [](auto& o) { o.compression.range_step_m = 0; }},
      {"density.min_neighbours", [](auto& o) { o.density.min_neighbours = 0; }},
      {"clustering.range_tolerance_m", [](auto& o) { o.clustering.range_tolerance_m = -1; }},
      {"motion.movable_share", [](auto& o) { o.motion.movable_share = 2; }},
      {"grid.size_m", [](auto& o) { o.grid.size_m = 1e6; }},
      {"corridors.element_length_m", [](auto& o) { o.corridors.element_length_m = 0; }},
      {"tracker.gate", [](auto& o) { o.tracker.gate = 0; }}};
  for (const auto& [name, spoil] : cases) {
    EngineOptions options;
    spoil(options);
    EXPECT_THAT(Engine::Create(options).status().ToString(), HasSubstr(name));
  }
}

TEST(EngineTest, RefusesMalformedScansAndGoesOn) {
  const PoseBuffer poses = Drive(0);
  const Scan good = MakeScan({}, poses, 5);
  const std::vector<std::pair<std::string, std::function<void(Scan&)>>> cases = {
      {"scan.columns", [](Scan& s) { s = {}; }},
      {"scan.rings", [](Scan& s) { s.rings = Scan::kMaxRings + 1; }},
      {"scan.slices", [](Scan& s) { s.slices = 0; }},
      {"scan.cut_azimuth_rad", [](Scan& s) { s.cut_azimuth_rad = kNan; }},
      {"arrays", [](Scan& s) { s.z.pop_back(); }},
      {"ascend", [](Scan& s) { s.column_time[9] = 0; }},
      {"at most 2 s", [](Scan& s) { s.column_time.back() += 3 * kNsPerSecond; }},
      {"not finite", [](Scan& s) { s.z[7] = kNan; }},
      {"outside its cells", [](Scan& s) { s.cell_of_input = {s.cells()}; }}};
  const auto engine = MakeEngine();
  Result result;
  for (const auto& [cause, spoil] : cases) {
    Scan scan = good;
    spoil(scan);
    const absl::Status status = engine->Process(scan, poses, &result);
    EXPECT_TRUE(absl::IsInvalidArgument(status)) << cause;
    EXPECT_THAT(status.ToString(), HasSubstr(cause));
  }
  ASSERT_TRUE(engine->Process(MakeScan({}, poses, 0), poses, &result).ok());
  EXPECT_EQ(result.reset, ResetCause::kNone);  // The later scans that it refused left no trace.
}

TEST(EngineTest, ExtrapolatesPosesOnlyBrieflyAndSaysSo) {
  const auto engine = MakeEngine({.max_pose_extrapolation_s = 0.25});
  const PoseBuffer poses = Drive(10);
  const int last_turn = poses.newest_time() / kTurnNs - 1;
  Result result;
  const auto process = [&](int turn, const PoseBuffer& given) {
    return engine->Process(MakeScan({}, poses, turn), given, &result);
  };
  EXPECT_TRUE(absl::IsFailedPrecondition(process(0, PoseBuffer())));
  EXPECT_THAT(process(-4, poses).ToString(), HasSubstr("before the poses"));
  EXPECT_THAT(process(last_turn + 3, poses).ToString(), HasSubstr("after the poses"));
  ASSERT_TRUE(process(last_turn, poses).ok());
  EXPECT_FALSE(result.pose_extrapolated);
  ASSERT_TRUE(process(last_turn + 2, poses).ok());
  EXPECT_TRUE(result.pose_extrapolated);
  EXPECT_NEAR(result.world_from_vehicle.position.x, last_turn + 3, 1e-6);
}

TEST(EngineTest, RefusesAScanWhoseStartIsExtrapolatedOutOfTheWorld) {
  PoseBuffer poses;
  ASSERT_TRUE(poses.Add({kTurnNs - 1, {.position = {1000, 0, 0}}}).ok());
  ASSERT_TRUE(poses.Add({kTurnNs, {}}).ok());
  Result result;
  EXPECT_TRUE(
      absl::IsFailedPrecondition(MakeEngine()->Process(MakeScan({}, Drive(0)), poses, &result)));
}

TEST(EngineTest, EachBreakForgetsTracksAndGridAndNoIdComesBack) {
  const auto engine = MakeEngine({.max_scan_gap_s = 1});
  const PoseBuffer standing = Drive(0);
  PoseBuffer elsewhere;
  ASSERT_TRUE(elsewhere.Add({0, {.position = {0, 30, 0}}}).ok());
  ASSERT_TRUE(elsewhere.Add({100 * kTurnNs, {.position = {0, 30, 0}}}).ok());
  struct Epoch {
    ResetCause cause;
    int first_turn;
    const PoseBuffer* poses;
  };
  std::set<uint64_t> earlier_ids;
  for (const Epoch& epoch :
       {Epoch{ResetCause::kNone, 10, &standing}, Epoch{ResetCause::kTimeWentBack, 0, &standing},
        Epoch{ResetCause::kTimeJumped, 30, &standing},
        Epoch{ResetCause::kPoseJumped, 39, &elsewhere}}) {
    Result result;
    Scan blind = MakeScan({}, standing, epoch.first_turn);
    for (auto* values : {&blind.x, &blind.y, &blind.z}) values->assign(blind.cells(), 0);
    ASSERT_TRUE(engine->Process(blind, *epoch.poses, &result).ok());
    EXPECT_EQ(result.reset, epoch.cause);
    EXPECT_TRUE(result.objects.empty());
    EXPECT_TRUE(result.grid.blocks.empty());
    for (int turn = 1; turn <= 8; ++turn) {
      const Scan scan = MakeScan(Street(turn), standing, epoch.first_turn + turn);
      ASSERT_TRUE(engine->Process(scan, *epoch.poses, &result).ok());
      EXPECT_EQ(result.reset, ResetCause::kNone);
    }
    ASSERT_FALSE(result.objects.empty());
    for (const Object& object : result.objects) EXPECT_TRUE(earlier_ids.insert(object.id).second);
  }
}

// The baseline's loops are the plain ones. A width that this processor lacks falls back to less.
void ExpectTheBytesOfOnePlainThread(Profile profile, int threads, SimdLevel level) {
  const tbb::global_control allow_two(tbb::global_control::max_allowed_parallelism, 2);
  const PoseBuffer poses = Drive(2, 0.1);
  const auto one = MakeEngine({.profile = profile});
  const auto two = MakeEngine({.profile = profile});
  Result a;
  Result b;
  for (int turn = 0; turn < 10; ++turn) {
    const Scan scan = MakeScan(Street(turn), poses, turn);
    LimitSimdLevel(SimdLevel::kBaseline);
    ASSERT_TRUE(tbb::task_arena(1).execute([&] { return one->Process(scan, poses, &a).ok(); }));
    LimitSimdLevel(level);
    ASSERT_TRUE(
        tbb::task_arena(threads).execute([&] { return two->Process(scan, poses, &b).ok(); }));
    ASSERT_EQ(Numbers(a), Numbers(b));
    ASSERT_EQ(a.grid.blocks.size(), b.grid.blocks.size());
    for (int i = 0; i < a.grid.blocks.size(); ++i) {
      ASSERT_TRUE(a.grid.blocks[i]->layers == b.grid.blocks[i]->layers);
    }
  }
  EXPECT_FALSE(a.objects.empty());
}

TEST(EngineTest, GivesTheSameBytesOnOneAndTwoThreads) {
  for (const Profile profile : {Profile::kUrban, Profile::kExpressway, Profile::kOffroad}) {
    ExpectTheBytesOfOnePlainThread(profile, 2, SimdLevel::kBaseline);
  }
}

TEST(EngineTest, GivesTheSameBytesWithVectorsOfEveryWidth) {
  for (const Profile profile : {Profile::kUrban, Profile::kOffroad}) {
    ExpectTheBytesOfOnePlainThread(profile, 1, SimdLevel::kAvx2);
    ExpectTheBytesOfOnePlainThread(profile, 1, SimdLevel::kAvx512);
  }
}

TEST(EngineTest, ABarBlocksOnlyAVehicleThatIsTooTallForIt) {
  const PoseBuffer poses = Drive(0);
  for (const double height_m : {2.0, 3.5}) {
    const auto engine = MakeEngine({.vehicle = {.height_m = height_m}});
    ASSERT_TRUE(engine->SetPaths({{"ahead", {{0, 0}, {30, 0}}}}).ok());
    Result result;
    for (int turn = 0; turn < 10; ++turn) {
      const Scan scan = MakeScan({{{15.1, -4, 2.8}, {15.4, 4, 3.5}}}, poses, turn);
      ASSERT_TRUE(engine->Process(scan, poses, &result).ok());
    }
    EXPECT_EQ(result.corridors[0].blocked_at_m.has_value(), height_m > 2.8);
  }
}

TEST(EngineTest, InvalidPointsAreDiscardedAndTheOthersKeepTheirLabelsInInputOrder) {
  const PoseBuffer poses = Drive(0);
  const Scan made = MakeScan({{{10, -3, 0}, {11, 3, 3}}}, poses);
  PointCloud cloud = {.end_time = kTurnNs};
  for (int cell = 0; cell < made.cells(); ++cell) {
    if (made.HasReturn(cell)) cloud.points.push_back({made.x[cell], made.y[cell], made.z[cell], 1});
  }
  std::shuffle(cloud.points.begin(), cloud.points.end(), std::mt19937(1));
  constexpr int kInvalid = 90;  // Every tenth point, at first.
  for (int i = 0; i < kInvalid; ++i) {
    const std::array<float, 3> bad = {kNan, -std::numeric_limits<float>::infinity(), 1e30F};
    CloudPoint& point = cloud.points[10 * i];
    *std::array{&point.x, &point.y, &point.z}[i / 3 % 3] = bad[i % 3];
  }
  Scan scan;
  ASSERT_TRUE(CloudOrganiser().Organise(cloud, &scan).ok());
  EXPECT_EQ(scan.invalid_points, kInvalid);

  const auto engine = MakeEngine();
  Result result;
  ASSERT_TRUE(engine->Process(scan, poses, &result).ok());
  std::vector<ClassifiedPoint> points;
  engine->ClassifyPoints(scan, &points);
  ASSERT_EQ(points.size(), cloud.points.size());
  for (int i = 0; i < points.size(); ++i) {
    const CloudPoint& input = cloud.points[i];
    const double height_m = input.z + kSensorHeightM;
    if (i % 10 == 0 && i < 10 * kInvalid) {
      ASSERT_EQ(points[i].point_class, PointClass::kDiscarded) << i;
    } else if (height_m < 0.001 || height_m > 0.5) {
      ASSERT_EQ(points[i].point_class, height_m > 0.5 ? PointClass::kRaised : PointClass::kGround);
      ASSERT_NEAR(points[i].x, input.x, 1e-3) << i;
    }
  }
}

// Input that is valid, but that no vehicle would send.
class Wild {
 public:
  explicit Wild(int seed) : random_(seed) {}

  double Between(double low, double high) {
    return std::uniform_real_distribution(low, high)(random_);
  }
  template <typename Value>
  Value OneOf(std::initializer_list<Value> values) {
    return values.begin()[random_() % values.size()];
  }

  EngineOptions Options() {
    EngineOptions o;
    const auto vary = [this](double* value, double low, double high) {
      *value = OneOf({*value, *value, low, high});
    };
    vary(&o.vehicle.front_m, 0, 30);
    vary(&o.vehicle.rear_m, 0, 30);
    vary(&o.vehicle.width_m, 0.1, 6);
    vary(&o.vehicle.height_m, 0.3, 6);
    vary(&o.vehicle_from_sensor.position.x, -30, 30);
    vary(&o.vehicle_from_sensor.position.z, 0, 30);
    o.vehicle_from_sensor.orientation = FromRollPitchYaw(
        OneOf({0.0, 0.0, 0.0, kPi}), OneOf({0.0, 0.0, 0.0, 0.4, kPi / 2}), Between(-kPi, kPi));
    vary(&o.max_scan_gap_s, 0.1, 60);
    vary(&o.placement.body_margin_m, 0, 2);
    vary(&o.ground.max_height_m, 0.02, 1);
    vary(&o.ground.max_foot_height_m, 0, 1);
    vary(&o.ground.max_step_m, 0.02, 1);
    vary(&o.ground.max_slope_change, 0.01, 2);
    vary(&o.curbs.min_angle_rad, 0, kPi / 2);
    vary(&o.curbs.min_gradient, 0, 10);
    vary(&o.curbs.min_road_m, 0, 5);
    vary(&o.compression.range_step_m, 0.05, 1);
    vary(&o.compression.level_height_m, 0.1, 1);
    vary(&o.compression.max_gap_m, 0, 5);
    vary(&o.density.min_faint_area_m2, 0, 1);
    vary(&o.clustering.range_tolerance_m, 0.05, 3);
    vary(&o.clustering.min_incidence_rad, 0.02, 1);
    vary(&o.clustering.max_side_gap_m, 0, 2);
    vary(&o.motion.movable_share, 0.01, 1);
    vary(&o.motion.max_length_m, 1, 100);
    vary(&o.grid.cell_size_m, 0.05, 1);
    o.grid.size_m = OneOf({20.0, std::min(400.0, 500 * o.grid.cell_size_m)});
    vary(&o.grid.ground_seen_lifetime_s, 0.1, 25);
    vary(&o.corridors.length_m, 1, 200);
    vary(&o.corridors.element_length_m, 0.2, 10);
    vary(&o.corridors.reach_m, 3, 30);
    vary(&o.tracker.gate, 1, 1000);
    vary(&o.tracker.confirm_distance_m, 0, 100);
    o.tracker.adaptive_horizon = OneOf({true, false});
    o.density.min_neighbours = OneOf({1, 3, 100});
    o.motion.min_points = OneOf({1, 5});
    o.estimate_mount = OneOf({true, false});
    o.pose_source = OneOf({PoseSource::kVehicle, PoseSource::kSensor, PoseSource::kOdometry});
    o.profile = OneOf({Profile::kUrban, Profile::kUrban, Profile::kExpressway});
    vary(&o.raster.cell_size_m, 0.2, 1);
    vary(&o.raster.reach_m, 20, 120);
    vary(&o.raster.near_reach_m, 0, 60);
    vary(&o.expressway.side_reach_m, 5, 80);
    vary(&o.expressway.max_side_step_m, 0.5, 50);
    return o;
  }

  CloudPoint Point(double scale_m) {
    return {static_cast<float>(Between(-scale_m, scale_m)),
            static_cast<float>(Between(-scale_m, scale_m)), static_cast<float>(Between(-3, 2)),
            static_cast<float>(Between(-1, 2))};
  }

  Scan Noise() {
    Scan scan;
    const double scale_m = OneOf({1e-12, 1.0, 15.0, 15.0, 200.0, 900.0});
    if (OneOf({true, false})) {
      PointCloud cloud = {.start_azimuth_rad = Between(-9, 9), .clockwise = OneOf({true, false})};
      cloud.points.resize(OneOf({0, 1, 100, 2000}));
      for (CloudPoint& point : cloud.points) point = Point(scale_m);
      if (cloud.points.size() > 1000) cloud.rings.resize(cloud.points.size());
      for (uint8_t& ring : cloud.rings) ring = OneOf<uint8_t>({0, 7, 255});
      EXPECT_TRUE(CloudOrganiser().Organise(cloud, &scan).ok());
      return scan;
    }
    const auto [columns, rings] = OneOf<std::pair<int, int>>(
        {{Scan::kMinColumns, 1}, {Scan::kMinColumns + 1, Scan::kMaxRings}, {Scan::kMaxColumns, 1}});
    scan.Reset(columns, rings, OneOf({1, Scan::kMaxSlices}));
    for (int cell = 0; cell < scan.cells(); cell += OneOf({1, 1, 30})) {
      const CloudPoint point = Point(scale_m);
      scan.x[cell] = point.x;
      scan.y[cell] = point.y;
      scan.z[cell] = point.z;
      scan.intensity[cell] = Between(0, 255);
      scan.cell_of_input.push_back(cell);
    }
    return scan;
  }

 private:
  std::mt19937 random_;
};

void ExpectSane(const Engine& engine, const Scan& scan, const Result& result) {
  for (const double number : Numbers(result)) ASSERT_TRUE(std::isfinite(number));
  for (const Object& object : result.objects) {
    ASSERT_GT(std::min({object.length_m, object.width_m, object.height_m}), 0);
    ASSERT_GE(object.outline.size(), 3);
    for (int i = 0; i < Object::kStateCount; ++i) {
      ASSERT_GT(object.covariance[i * (Object::kStateCount + 1)], 0);
    }
  }
  std::vector<ClassifiedPoint> points;
  engine.ClassifyPoints(scan, &points);
  for (const ClassifiedPoint& point : points) {
    ASSERT_TRUE(std::isfinite(point.x + point.y + point.z));
  }
}

class WildInputTest : public testing::TestWithParam<int> {};

// It finds most under the sanitizers. Each --gtest_random_seed gives other input.
TEST_P(WildInputTest, GivesFiniteResults) {
  static const std::vector<Scan> kStreet = [] {
    std::vector<Scan> scans(12);
    for (int turn = 0; turn < scans.size(); ++turn) scans[turn] = MakeScan(Street(turn), Drive(0));
    return scans;
  }();
  Wild wild(GetParam() + 100 * GTEST_FLAG_GET(random_seed));
  const auto engine = MakeEngine(wild.Options());
  Pose pose = {.position = {wild.OneOf({0.0, -6e7}), wild.OneOf({0.0, 6e7}), 0}};
  if (wild.OneOf({true, false})) {
    ASSERT_TRUE(engine->SetPaths({{"a", {pose.position.xy(), {-7e7, 1}, {7e7, 0}}}}).ok());
  }
  TimeNs time = wild.OneOf<TimeNs>({0, -(TimeNs{1} << 61), TimeNs{1} << 61});
  const TimeNs pause = wild.OneOf<TimeNs>({0, 0, 1, 9 * kNsPerSecond, 59 * kNsPerSecond});
  const double noise_share = wild.OneOf({0.1, 0.1, 0.9});
  Result result;
  for (const Scan& street : kStreet) {
    const bool noisy = wild.Between(0, 1) < noise_share;
    Scan scan = noisy ? wild.Noise() : street;
    const TimeNs duration = wild.OneOf<TimeNs>({0, kTurnNs, kTurnNs, noisy ? 19 * kTurnNs : 1});
    for (int column = 0; column < scan.columns; ++column) {
      scan.column_time[column] = time + duration * column / (scan.columns - 1);
    }
    PoseBuffer poses(2);
    ASSERT_TRUE(poses.Add({time - 1, pose}).ok());
    if (noisy) {
      pose.position.x = wild.OneOf({pose.position.x, pose.position.x + 0.5, 6e7});
      pose.orientation = FromRollPitchYaw(wild.OneOf({0.0, 0.0, kPi}),
                                          wild.OneOf({0.0, 0.3, kPi / 2}), wild.Between(0, 0.1));
    }
    ASSERT_TRUE(poses.Add({time + duration, pose}).ok());
    ASSERT_EQ(engine->Process(scan, poses, &result), absl::OkStatus());
    ASSERT_NO_FATAL_FAILURE(ExpectSane(*engine, scan, result));
    time += duration + pause;
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, WildInputTest, testing::Range(0, 40));

}  // namespace
}  // namespace sightline::test

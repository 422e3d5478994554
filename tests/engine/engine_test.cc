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

#include "engine/sensors/cloud_organiser.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/engine/made_street.h"

namespace sightline::test {
namespace {

using ::testing::HasSubstr;

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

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

}  // namespace
}  // namespace sightline::test

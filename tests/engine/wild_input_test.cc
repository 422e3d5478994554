#include <algorithm>
#include <cmath>
#include <random>
#include <utility>
#include <vector>

#include "engine/sensors/cloud_organiser.h"
#include "gtest/gtest.h"
#include "tests/engine/made_street.h"

namespace sightline::test {
namespace {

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

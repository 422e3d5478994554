#include "engine/corridor_reader.h"

#include <gmock/gmock.h>

#include <future>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "clients/simulator/props.h"
#include "clients/simulator/scenarios.h"
#include "tests/support/run_scene.h"

namespace sightline::test {
namespace {

using ::testing::HasSubstr;

// Every member but the path's id, as numbers.
std::vector<double> Flatten(const Corridor& corridor) {
  std::vector<double> all;
  const auto add = [&all](auto... values) { (all.push_back(static_cast<double>(values)), ...); };
  add(corridor.element_length_m, corridor.blocked_at_m.value_or(-1), corridor.free_until_m,
      corridor.critical_at_m.value_or(-1), corridor.clear_until_m, corridor.free_limit,
      corridor.clear_limit, corridor.course_confidence.value_or(-1));
  for (const RoadElement& e : corridor.elements) {
    add(e.station_m, e.anchor.x, e.anchor.y, e.heading_rad, e.left.offset_m, e.left.cause,
        e.right.offset_m, e.right.cause, e.headroom_kind, e.headroom_m);
    for (const Interval& interval : e.intervals)
      add(interval.right_offset_m, interval.left_offset_m, interval.label);
  }
  for (const StationaryObstacle& o : corridor.obstacles) {
    add(o.first_station_m, o.last_station_m, o.right_offset_m, o.left_offset_m, o.height_m,
        o.nearest_point.x, o.nearest_point.y, o.on_path);
  }
  return all;
}

sim::Scene ShortFollowing(double duration_s) {
  sim::Scene scene = sim::FollowingScene(1);
  scene.duration_s = duration_s;
  scene.sensor.model = sim::SensorModel::kVlp16;
  return scene;
}

// From where the vehicle starts: along its lane, over the roadside, and the wrong way.
std::vector<Path> CandidatesIn(sim::Scene scene) {
  scene.duration_s = 0.3;
  std::optional<Pose> start;
  const auto note = [&](const EngineStep& step) { start = step.result.world_from_vehicle; };
  EXPECT_EQ(RunScene(std::move(scene), note), absl::OkStatus());
  const auto at = [&](double x_m, double y_m) { return (start.value() * Vec3{x_m, y_m, 0}).xy(); };
  return {{"lane", {at(-10, 0), at(150, 0)}},
          {"off", {at(-10, 0), at(35, 0), at(60, -40)}},
          {"back", {at(60, 3.5), at(-90, 3.5)}}};
}

struct Seen {
  int results = 0;
  int cut_back = 0;
  int clear_beyond_free = 0;
};

Seen ExpectTheEnginesCorridors(const sim::Scene& scene, const EngineOptions& engine = {}) {
  const RunOptions options = {.engine = engine, .paths = CandidatesIn(scene)};
  const int paths = static_cast<int>(options.paths.size());
  Seen seen;
  const auto compare = [&](const EngineStep& step) {
    const CorridorReader reader(OptionsForRig(scene, engine), step.result);
    bool cut_back = false;
    for (int i = 0; i < paths; ++i) {
      const CorridorReader::Reading reading = reader.Read(options.paths[i], paths).value();
      EXPECT_EQ(reading.corridor.path_id, options.paths[i].id);
      EXPECT_EQ(Flatten(reading.corridor), Flatten(step.result.corridors.at(i)))
          << "scan " << step.index << ", path " << i;
      cut_back |= reading.cut_back;
      seen.clear_beyond_free += reading.corridor.clear_until_m > reading.corridor.free_until_m;
    }
    EXPECT_EQ(cut_back, step.result.cut_back);
    seen.cut_back += cut_back;
    ++seen.results;
  };
  EXPECT_EQ(RunScene(scene, compare, options), absl::OkStatus());
  return seen;
}

TEST(CorridorReaderTest, GivesTheEnginesCorridorsBehindTraffic) {
  const Seen seen = ExpectTheEnginesCorridors(ShortFollowing(2.5));
  EXPECT_GT(seen.results, 20);
  EXPECT_GT(seen.clear_beyond_free, 0);
}

TEST(CorridorReaderTest, GivesTheEnginesCorridorsForARigAndOtherOptions) {
  sim::Scene scene = ShortFollowing(1);
  sim::AddCornerSensors(&scene);
  EngineOptions options;
  options.grid.size_m = 60;
  options.grid.cell_size_m = 0.25;
  options.corridors.element_length_m = 0.5;
  EXPECT_GT(ExpectTheEnginesCorridors(scene, options).results, 5);
}

TEST(CorridorReaderTest, SharesTheBudgetAsTheEngineDoes) {
  EngineOptions options;
  options.budget.corridor_samples = 90'000;
  EXPECT_GT(ExpectTheEnginesCorridors(ShortFollowing(0.5), options).cut_back, 0);
}

TEST(CorridorReaderTest, ServesSeveralThreadsWhileTheEngineGoesOnAndAfterItsEnd) {
  const sim::Scene scene = ShortFollowing(1);
  const RunOptions options = {.paths = {CandidatesIn(scene).front()}};
  std::optional<CorridorReader> reader;
  std::vector<double> expected;
  const auto read = [&] { return Flatten(reader->Read(options.paths[0]).value().corridor); };
  std::vector<std::future<std::vector<double>>> readings;
  const auto on_result = [&](const EngineStep& step) {
    if (step.index == 2) {
      reader.emplace(OptionsForRig(scene), step.result);
      expected = Flatten(step.result.corridors.at(0));
    }
    if (reader) readings.push_back(std::async(std::launch::async, read));
  };
  ASSERT_EQ(RunScene(scene, on_result, options), absl::OkStatus());
  ASSERT_GT(readings.size(), 3);
  for (auto& reading : readings) EXPECT_EQ(reading.get(), expected);
  EXPECT_EQ(read(), expected);
}

TEST(CorridorReaderTest, RefusesABadPathAndFindsNothingFreeInAnEmptyGrid) {
  const CorridorReader reader({}, {.grid = {.cell_size_m = 0.2}});
  const double nan = std::numeric_limits<double>::quiet_NaN();
  const Path good = {"a", {{0, 0}, {50, 0}}};
  EXPECT_THAT(reader.Read({"a", {}}).status().ToString(), HasSubstr("two distinct points"));
  EXPECT_THAT(reader.Read({"a", {{0, 0}, {nan, 0}}}).status().ToString(), HasSubstr("not finite"));
  EXPECT_THAT(reader.Read(good, 0).status().ToString(), HasSubstr("paths_in_set"));
  EXPECT_EQ(reader.Read(good).value().corridor.free_until_m, 0);
}

}  // namespace
}  // namespace sightline::test

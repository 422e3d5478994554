// Curbs, markings and the road course on simulated streets.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "clients/simulator/props.h"
#include "tests/support/probes.h"
#include "tests/support/run_scene.h"

namespace sightline::test {
namespace {

constexpr double kLaneOffsetM = -1.75;
constexpr int kWarmUpScans = 15;

// Not along the grid, which would flatter it.
sim::Course Straight() { return sim::Course({-30, -20}, 0.4).Straight(400); }

sim::Course Curved() {
  return sim::Course({-30, -20}, 0.4).Straight(75).Turn(80, 0.6).Turn(100, -0.6).Straight(200);
}

sim::Scene AlongStreet(const sim::Course& centre) {
  sim::Scene scene = {.duration_s = 6, .streets = {{.centre = centre}}};
  scene.ego.motion = {centre.Shifted(kLaneOffsetM), {{0, 10}}, 30};
  for (double station_m = 0; station_m < 200; station_m += 14) {
    for (const double side : {-1, 1}) {
      const sim::Course::PlanarPose place = centre.At(station_m, side * 11);
      scene.solids.push_back(sim::Block({place.position, place.heading_rad, 10, 8}, 0, 6));
    }
  }
  return scene;
}

double OffsetOn(const sim::Course& centre, Vec2 point) {
  return centre.Project(point, 50).value_or(sim::Course::Coordinates{0, 50}).offset_m;
}

// The share of the bounds out to 30 m that are curbs within 0.2 m of the true ones.
double ShareOfGoodBounds(const sim::Course& centre) {
  int good = 0;
  int all = 0;
  const auto check = [&](const EngineStep& step) {
    if (step.index < kWarmUpScans) return;
    for (const RoadElement& element : step.result.corridors[0].elements) {
      if (element.station_m > 30) break;
      for (const auto& [bound, true_m] : {std::pair(element.left, 3.5), {element.right, -3.5}}) {
        const Vec2 point = element.anchor + bound.offset_m * LeftOf(Direction(element.heading_rad));
        good +=
            bound.cause == BoundCause::kCurb && std::abs(OffsetOn(centre, point) - true_m) <= 0.2;
        ++all;
      }
    }
  };
  EXPECT_EQ(
      RunScene(AlongStreet(centre), check, {.paths = {PathAlong(centre.Shifted(kLaneOffsetM))}}),
      absl::OkStatus());
  testing::Test::RecordProperty("share", testing::PrintToString(1.0 * good / all));
  return 1.0 * good / all;
}

TEST(StreetsTest, BoundsFollowStraightCurbs) { EXPECT_GE(ShareOfGoodBounds(Straight()), 0.95); }
TEST(StreetsTest, BoundsFollowCurvedCurbs) { EXPECT_GE(ShareOfGoodBounds(Curved()), 0.95); }

// The largest distance of the road course from the lane's centre, out to 40 m.
double WorstCourseError(const sim::Scene& scene) {
  double worst_m = 0;
  const auto check = [&](const EngineStep& step) {
    if (step.index < kWarmUpScans) return;
    const Corridor& corridor = step.result.corridors[0];
    EXPECT_EQ(corridor.path_id, "");
    for (int metre = 0; metre <= 40; ++metre) {
      const double offset_m = OffsetOn(scene.streets[0].centre, corridor.elements[metre].anchor);
      worst_m = std::max(worst_m, std::abs(offset_m - kLaneOffsetM));
    }
  };
  EXPECT_EQ(RunScene(scene, check), absl::OkStatus());
  testing::Test::RecordProperty("worst_m", testing::PrintToString(worst_m));
  return worst_m;
}

sim::Scene WithSideStreet(sim::Scene scene) {
  const sim::Course::PlanarPose crossing = scene.streets[0].centre.At(91);
  const double heading_rad = crossing.heading_rad + kPi / 2;
  scene.streets.push_back(
      {.centre =
           sim::Course(crossing.position - 80 * Direction(heading_rad), heading_rad).Straight(160),
       .width_m = 10});
  std::erase_if(scene.solids, [&](const sim::Solid& solid) {
    return Overlap(solid.footprint, {crossing.position, heading_rad, 160, 12});
  });
  return scene;
}

sim::Scene WithoutMarkings(sim::Scene scene) {
  for (sim::Street& street : scene.streets) street.centre_line = sim::Line::kNone;
  return scene;
}

TEST(StreetsTest, TheCourseFollowsAStraightStreet) {
  EXPECT_LE(WorstCourseError(AlongStreet(Straight())), 0.5);
}

TEST(StreetsTest, TheCourseFollowsACurvedStreet) {
  EXPECT_LE(WorstCourseError(AlongStreet(Curved())), 0.5);
}

TEST(StreetsTest, TheCourseCrossesASideStreet) {
  EXPECT_LE(WorstCourseError(WithSideStreet(AlongStreet(Straight()))), 0.5);
}

TEST(StreetsTest, TheCourseCrossesASideStreetInABend) {
  EXPECT_LE(WorstCourseError(WithSideStreet(AlongStreet(Curved()))), 0.5);
}

TEST(StreetsTest, TheCourseNeedsNoMarkings) {
  EXPECT_LE(WorstCourseError(WithoutMarkings(AlongStreet(Curved()))), 0.5);
}

TEST(StreetsTest, WithNothingToFollowTheCourseBendsAsTheVehicleDoes) {
  const sim::Course circle = sim::Course({0, 0}, 0).Turn(25, 3);
  const sim::Scene field = {.duration_s = 2.5, .ego = {.motion = {circle, {{0, 6}}}}};
  const auto check = [&](const EngineStep& step) {
    if (step.index < kWarmUpScans) return;
    EXPECT_LT(
        std::abs(circle.Project(step.result.corridors[0].elements[10].anchor, 20).value().offset_m),
        0.3);
  };
  EXPECT_EQ(RunScene(field, check), absl::OkStatus());
}

TEST(StreetsTest, MarkingsAloneCarryTheCourse) {
  sim::Scene scene = AlongStreet(Curved());
  scene.solids.clear();
  scene.curb_height_m = 0;
  scene.streets[0].edge_lines = sim::Line::kSolid;
  EXPECT_LE(WorstCourseError(scene), 0.5);
}

// The length of road over which a 0.5 m stop line has left the reflectance layer bright, once the
// vehicle has passed it at 15 m/s.
double StopLineThickness(bool compensate_motion) {
  sim::Scene scene = {.duration_s = 3.5,
                      .streets = {{.centre_line = sim::Line::kNone, .stop_line_stations_m = {225}}},
                      .ego = {.motion = sim::Cruise({0, kLaneOffsetM}, 0, 15)}};
  RunOptions options;
  options.engine.placement.compensate_motion = compensate_motion;
  GridSnapshot grid;
  EXPECT_EQ(RunScene(
                scene, [&](const EngineStep& step) { grid = step.result.grid; }, options),
            absl::OkStatus());
  if (compensate_motion) {
    EXPECT_GE(CountCells(grid, Between({24.6, -3}, {25.4, -0.4}), CellClass::kMarking), 20);
  }
  double first_m = 99;
  double last_m = 0;
  for (int row = 100; row < 150; ++row) {
    const double x = 0.2 * row;
    const std::vector<int> cells =
        CellsIn(grid, Between({x, -3}, {x + 0.2, -0.4}), Layer::kReflectance);
    if (std::count_if(cells.begin(), cells.end(), [](int value) { return value > 110; }) < 3)
      continue;
    first_m = std::min(first_m, x);
    last_m = x + 0.2;
  }
  return last_m - first_m;
}

TEST(StreetsTest, TimingCompensationHalvesAStopLine) {
  const double sharp_m = StopLineThickness(true);
  const double smeared_m = StopLineThickness(false);
  RecordProperty("thickness_m", testing::PrintToString(std::pair(sharp_m, smeared_m)));
  EXPECT_GE(sharp_m, 0.39);
  EXPECT_LE(sharp_m, smeared_m / 2);
}

}  // namespace
}  // namespace sightline::test

// The parts of the expressway profile's movable model, on made clusters.

#include <gtest/gtest.h>

#include <utility>
#include <vector>

#include "engine/movable/carriageway_candidates.h"
#include "engine/movable/region_tracking.h"
#include "engine/movable/shape_templates.h"

namespace sightline {
namespace {

// Adds a cluster of volumes along a line of the local frame, and returns its index.
int AddLine(Vec2 from, Vec2 to, float top_m, MotionClass motion, Clusters* clusters) {
  const int index = static_cast<int>(clusters->clusters.size());
  const int steps = Norm(to - from) / 0.2;
  for (int step = 0; step <= steps; ++step) {
    const Vec2 point = from + 1.0 * step / steps * (to - from);
    clusters->volumes.push_back({.x = static_cast<float>(point.x),
                                 .y = static_cast<float>(point.y),
                                 .top_m = top_m,
                                 .cluster = index,
                                 .points = 3});
  }
  clusters->clusters.push_back({.motion = motion});
  clusters->Gather(index + 1);
  return index;
}

Template TemplateOf(double length_m, float top_m) {
  Clusters clusters;
  AddLine({10, 3}, Vec2{10, 3} + length_m * Direction(0.7), top_m, {}, &clusters);
  return MatchTemplate(clusters, clusters.clusters.front());
}

TEST(ShapeTemplatesTest, TellRoadUsersFromTheRoadside) {
  EXPECT_EQ(TemplateOf(4.5, 1.5F), Template::kRoadUser);
  EXPECT_EQ(TemplateOf(18, 3.8F), Template::kLongBody);
  EXPECT_EQ(TemplateOf(18, 0.8F), Template::kBarrier);
  EXPECT_EQ(TemplateOf(18, 7), Template::kBuilding);
  EXPECT_EQ(TemplateOf(40, 3.8F), Template::kBuilding);
  EXPECT_EQ(TemplateOf(1, 7), Template::kOther);
  EXPECT_EQ(TemplateOf(3, 0.3F), Template::kOther);
}

class CarriagewayTest : public testing::Test {
 protected:
  // Whether a car at `left_m` may be tracked among `clusters`, with the vehicle at `ego`.
  bool IsTrackable(double left_m, Clusters clusters, Vec2 ego = {}) {
    const Pose pose = {.position = {ego.x, ego.y, 0}};
    const int car = AddLine({8, left_m}, {12, left_m}, 1.5F, MotionClass::kMovable, &clusters);
    candidates_.Select({.world_from_vehicle = pose, .world_from_sensor = pose}, &clusters, &area_);
    return clusters.clusters[car].trackable;
  }

  static Clusters Side(double half_length_m, float top_m, MotionClass motion) {
    Clusters clusters;
    AddLine({-half_length_m, 5}, {half_length_m, 5}, top_m, motion, &clusters);
    return clusters;
  }

  CarriagewayCandidates candidates_{{}, 0.4, 80};
  std::vector<Vec2> area_;
};

TEST_F(CarriagewayTest, RemembersTheRoadsideForSixScansWhereItIsInTheWorld) {
  EXPECT_FALSE(IsTrackable(7, Side(30, 0.8F, MotionClass::kStationary)));
  EXPECT_TRUE(IsTrackable(7, {}, {2, -3}));
  for (int scan = 3; scan <= 6; ++scan) EXPECT_FALSE(IsTrackable(4, {}, {2.0 * scan, 2})) << scan;
  EXPECT_TRUE(IsTrackable(4, {}, {14, 2}));
}

TEST_F(CarriagewayTest, ForgetsTheRoadsideWhenCleared) {
  EXPECT_FALSE(IsTrackable(7, Side(30, 0.8F, MotionClass::kStationary)));
  candidates_.Clear();
  EXPECT_TRUE(IsTrackable(7, {}));
}

TEST_F(CarriagewayTest, ALongBodyIsRoadsideOnlyOnceItHasStoodStill) {
  EXPECT_TRUE(IsTrackable(7, Side(9, 3.5F, MotionClass::kMovable)));
  EXPECT_TRUE(IsTrackable(7, Side(9, 3.5F, MotionClass::kPotentiallyMovable)));
  EXPECT_FALSE(IsTrackable(7, Side(9, 3.5F, MotionClass::kStationary)));
}

// All of a car along the x axis, seen from the origin.
Hypothesis CarAt(Vec2 centre) {
  const std::array<Vec2, 4> corners = Corners({centre, 0, 4, 2});
  return {.outline = {corners.begin(), corners.end()}, .middle = centre, .radius_m = 2.2};
}

TEST(RegionTrackingTest, EachOfTheEightRegionsHasItsCorner) {
  const RegionTracking method(0.005, 0.4);
  for (const auto& [centre, corner] : std::vector<std::pair<Vec2, Vec2>>{{{10, 4}, {8, 3}},
                                                                         {{10, 0}, {8, -1}},
                                                                         {{10, -4}, {8, -3}},
                                                                         {{0, -4}, {2, -3}},
                                                                         {{-10, -4}, {-8, -3}},
                                                                         {{-10, 0}, {-8, -1}},
                                                                         {{-10, 4}, {-8, 3}},
                                                                         {{0, 4}, {2, 3}}}) {
    EXPECT_LT(Norm(method.Measure(CarAt(centre), 0).ReferencePosition() - corner), 1e-9)
        << centre.x << ", " << centre.y;
  }
}

TEST(RegionTrackingTest, PairsByTheSimilarityOfFourBoundaries) {
  const RegionTracking method(0.005, 0.4);
  const auto cost = [&](const Box& predicted) {
    return method.PairingCost(predicted, CarAt({6, 5}), 0);
  };
  EXPECT_NEAR(cost({{6, 5}, 0, 4, 2}).value(), 0, 1e-9);
  EXPECT_NEAR(cost({{6.8, 5.4}, 0, 4, 2}).value(), 2 * 4 + 2 * 1, 1e-9);
  EXPECT_NEAR(cost({{6.4, 5}, 0, 4.8, 2}).value(), 4, 1e-9);
  EXPECT_TRUE(cost({{9.9, 5}, 0, 4, 2}).has_value());
  EXPECT_FALSE(cost({{10.1, 5}, 0, 4, 2}).has_value());
}

}  // namespace
}  // namespace sightline

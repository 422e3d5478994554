// The parts of the expressway profile's movable model, on made clusters.

#include <gtest/gtest.h>

#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "engine/movable/association/carriageway_candidates.h"
#include "engine/movable/association/shape_templates.h"
#include "engine/movable/tracks/region_tracking.h"

namespace sightline {
namespace {

struct MadeClusters {
  // Adds a cluster of volumes along a line of the local frame, and returns its index.
  int AddLine(Vec2 from, Vec2 to, float top_m, MotionClass motion) {
    const int index = claimed.clusters.size();
    const int steps = Norm(to - from) / 0.2;
    for (int step = 0; step <= steps; ++step) {
      const Vec2 point = from + 1.0 * step / steps * (to - from);
      volumes.push_back({.x = static_cast<float>(point.x),
                         .y = static_cast<float>(point.y),
                         .top_m = top_m,
                         .points = 3});
      cluster_of_volume.push_back(index);
    }
    claimed.clusters.Assign(volumes, cluster_of_volume, index + 1);
    claimed.box_of_cluster.push_back(kNoIndex);
    motions.push_back({motion});
    return index;
  }

  std::vector<Volume> volumes;
  std::vector<int32_t> cluster_of_volume;
  ClaimedClusters claimed;
  std::vector<ClusterMotion> motions;
};

Template TemplateOf(double length_m, float top_m) {
  MadeClusters made;
  made.AddLine({10, 3}, Vec2{10, 3} + length_m * Direction(0.7), top_m, {});
  return MatchTemplate(made.volumes, made.claimed.clusters.MembersOf(0));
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
  // Whether a car at `left_m` may be tracked among `made`, with the vehicle at `ego`.
  bool IsTrackable(double left_m, MadeClusters made, Vec2 ego = {}) {
    const Pose pose = {.position = {ego.x, ego.y, 0}};
    const int car = made.AddLine({8, left_m}, {12, left_m}, 1.5F, MotionClass::kMovable);
    const SensorFrame frame = {
        .world_from_vehicle = pose, .world_from_sensor = pose, .volumes = made.volumes};
    const std::vector<CellState> states(made.volumes.size());
    LabelledClusters labelled;
    std::vector<Vec2> area;
    candidates_.Select({frame, states, made.claimed, made.motions}, &history_, &labelled, &area);
    return labelled.labels[car].trackable;
  }

  static MadeClusters Side(double half_length_m, float top_m, MotionClass motion) {
    MadeClusters made;
    made.AddLine({-half_length_m, 5}, {half_length_m, 5}, top_m, motion);
    return made;
  }

  CarriagewayCandidates candidates_{{}, 0.4, 80};
  RoadsideHistory history_;
};

TEST_F(CarriagewayTest, RemembersTheRoadsideForSixScansWhereItIsInTheWorld) {
  EXPECT_FALSE(IsTrackable(7, Side(30, 0.8F, MotionClass::kStationary)));
  EXPECT_TRUE(IsTrackable(7, {}, {2, -3}));
  for (int scan = 3; scan <= 6; ++scan) EXPECT_FALSE(IsTrackable(4, {}, {2.0 * scan, 2})) << scan;
  EXPECT_TRUE(IsTrackable(4, {}, {14, 2}));
}

TEST_F(CarriagewayTest, ForgetsTheRoadsideWhenCleared) {
  EXPECT_FALSE(IsTrackable(7, Side(30, 0.8F, MotionClass::kStationary)));
  history_.clear();
  EXPECT_TRUE(IsTrackable(7, {}));
}

TEST_F(CarriagewayTest, ALongBodyIsRoadsideOnlyOnceItHasStoodStill) {
  EXPECT_TRUE(IsTrackable(7, Side(9, 3.5F, MotionClass::kMovable)));
  EXPECT_TRUE(IsTrackable(7, Side(9, 3.5F, MotionClass::kPotentiallyMovable)));
  EXPECT_FALSE(IsTrackable(7, Side(9, 3.5F, MotionClass::kStationary)));
}

// All of a car along the x axis, seen from the origin.
Hypothesis WholeCarAt(Vec2 centre) {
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
    EXPECT_LT(Norm(method.Measure(WholeCarAt(centre), 0).ReferencePosition() - corner), 1e-9)
        << centre.x << ", " << centre.y;
  }
}

TEST(RegionTrackingTest, PairsByTheSimilarityOfFourBoundaries) {
  const RegionTracking method(0.005, 0.4);
  const auto cost = [&](const Box& predicted) {
    return method.PairingCost(predicted, WholeCarAt({6, 5}), 0);
  };
  EXPECT_NEAR(cost({{6, 5}, 0, 4, 2}).value(), 0, 1e-9);
  EXPECT_NEAR(cost({{6.8, 5.4}, 0, 4, 2}).value(), 2 * 4 + 2 * 1, 1e-9);
  EXPECT_NEAR(cost({{6.4, 5}, 0, 4.8, 2}).value(), 4, 1e-9);
  EXPECT_TRUE(cost({{9.9, 5}, 0, 4, 2}).has_value());
  EXPECT_FALSE(cost({{10.1, 5}, 0, 4, 2}).has_value());
}

}  // namespace
}  // namespace sightline

#include "clients/simulator/course.h"

#include <gtest/gtest.h>

#include "clients/simulator/rng.h"

namespace sightline::sim {
namespace {

Course Bends() { return Course({1, 2}, 0).Straight(10).Turn(20, kPi / 2).Turn(30, -kPi / 2); }

TEST(CourseTest, EndsWhereItsPiecesLead) {
  const Course course = Bends();
  EXPECT_NEAR(Norm(course.At(course.length_m() + 5).position - Vec2{66, 52}), 0, 1e-9);
  const Course back = course.Shifted(2).Reversed();
  EXPECT_NEAR(Norm(back.At(0).position - Vec2{61, 54}), 0, 1e-9);
  EXPECT_NEAR(Norm(back.At(back.length_m()).position - Vec2{1, 4}), 0, 1e-9);
}

TEST(CourseTest, ProjectionUndoesAt) {
  const Course course = Bends();
  Rng rng(3);
  for (int trial = 0; trial < 200; ++trial) {
    const double station_m = rng.Uniform(0, course.length_m());
    const double offset_m = rng.Uniform(-4, 4);
    const auto found = course.Project(course.At(station_m, offset_m).position, 4);
    ASSERT_TRUE(found.has_value());
    EXPECT_NEAR(found->station_m, station_m, 1e-9);
    EXPECT_NEAR(found->offset_m, offset_m, 1e-9);
  }
  EXPECT_FALSE(course.Project(course.At(20, 4.1).position, 4).has_value());
}

TEST(MotionTest, TravelsTheAreaUnderItsSpeeds) {
  const Motion braking = {.speeds = {{1, 10}, {3, 0}}, .start_station_m = 100};
  EXPECT_DOUBLE_EQ(braking.SpeedAt(2), 5);
  EXPECT_DOUBLE_EQ(braking.StationAt(-1), 90);
  EXPECT_DOUBLE_EQ(braking.StationAt(2), 117.5);
  EXPECT_DOUBLE_EQ(braking.StationAt(9), 120);
}

}  // namespace
}  // namespace sightline::sim

#include <cmath>
#include <limits>
#include <random>
#include <vector>

#include "engine/core/fast_math.h"
#include "engine/core/geometry.h"
#include "engine/core/pose.h"
#include "engine/core/pose_buffer.h"
#include "gtest/gtest.h"

namespace sightline {
namespace {

constexpr TimeNs kMs = 1'000'000;

double Within(double bound, std::mt19937& random) {
  return std::uniform_real_distribution(-bound, bound)(random);
}

Pose RandomPose(std::mt19937& random) {
  const Vec3 angles = {Within(kPi, random), Within(kPi, random), Within(kPi, random)};
  return {{Within(99, random), Within(99, random), Within(99, random)},
          FromRollPitchYaw(angles.x, angles.y, angles.z)};
}

// At 10 m/s along x, turning at 1 rad/s.
TimedPose PoseAt(TimeNs time) {
  return {time, {{10 * ToSeconds(time), 0, 0}, FromRollPitchYaw(0, 0, ToSeconds(time))}};
}

void ExpectFollowsTheDrive(const PoseBuffer& poses, TimeNs time) {
  EXPECT_NEAR(poses.At(time).position.x, 10 * ToSeconds(time), 1e-9) << time;
  EXPECT_NEAR(WrapAngle(Heading(poses.At(time)) - ToSeconds(time)), 0, 1e-9) << time;
}

TEST(PoseTest, ComposesInvertsAndConvertsConsistently) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    const Pose a = RandomPose(random);
    const Pose b = RandomPose(random);
    const Vec3 point = RandomPose(random).position;
    EXPECT_LT(Norm((a * b) * point - a * (b * point)), 1e-9);
    EXPECT_LT(Norm(Inverse(a) * (a * point) - point), 1e-9);
    const PoseMatrix m = ToMatrix(a);
    EXPECT_NEAR(Dot(Vec3{m[4], m[5], m[6]}, point) + m[7], (a * point).y, 1e-9);
    EXPECT_LT(Norm(FromMatrix(m) * point - a * point), 1e-9);
  }
}

TEST(PoseTest, RollsThenPitchesThenYaws) {
  // Left rolls to up, up pitches to forward, and forward yaws to left.
  const Vec3 left = {0, 1, 0};
  EXPECT_LT(Norm(Rotate(FromRollPitchYaw(kPi / 2, 0, 0), left) - Vec3{0, 0, 1}), 1e-12);
  EXPECT_LT(Norm(Rotate(FromRollPitchYaw(kPi / 2, kPi / 2, 0), left) - Vec3{1, 0, 0}), 1e-12);
  EXPECT_LT(Norm(Rotate(FromRollPitchYaw(kPi / 2, kPi / 2, kPi / 2), left) - left), 1e-12);
}

TEST(PoseTest, InterpolatesTheShortWayRound) {
  const Pose a = {.orientation = FromRollPitchYaw(0, 0, Radians(170))};
  const Pose b = {.orientation = FromRollPitchYaw(0, 0, Radians(-170))};
  EXPECT_NEAR(Heading(Interpolate(a, b, 0.25)), Radians(175), 1e-12);
}

TEST(PoseBufferTest, InterpolatesAndExtrapolatesAlsoOnceTheRingHasWrapped) {
  PoseBuffer poses(16);
  for (int i = 0; i < 41; ++i) ASSERT_TRUE(poses.Add(PoseAt(i * 10 * kMs)).ok());
  EXPECT_EQ(poses.oldest_time(), 250 * kMs);
  EXPECT_EQ(poses.newest_time(), 400 * kMs);
  for (TimeNs time = 100 * kMs; time < 600 * kMs; time += 5 * kMs) {
    ExpectFollowsTheDrive(poses, time);
  }
  EXPECT_EQ(poses.DistanceTo(200 * kMs), 50 * kMs);
  EXPECT_EQ(poses.DistanceTo(300 * kMs), 0);
  EXPECT_EQ(poses.DistanceTo(470 * kMs), 70 * kMs);
}

TEST(PoseBufferTest, DoesNotMagnifyTheNoiseOfTheLastPose) {
  PoseBuffer poses;
  for (int i = 0; i <= 200; ++i) {
    TimedPose pose = PoseAt(i * kMs);
    pose.world_from_vehicle.position.y = i == 200 ? 0.01 : 0;
    ASSERT_TRUE(poses.Add(pose).ok());
  }
  EXPECT_LT(poses.At(300 * kMs).position.y, 0.1);
}

TEST(PoseBufferTest, RefusesBadPosesAndStartsAgainWithTheClock) {
  PoseBuffer poses;
  ASSERT_TRUE(poses.Add(PoseAt(5000 * kMs)).ok());
  const double nan = std::numeric_limits<double>::quiet_NaN();
  for (const TimedPose& bad :
       {PoseAt(5000 * kMs), PoseAt(4900 * kMs), TimedPose{6000 * kMs, {.position = {0, nan, 0}}},
        TimedPose{6000 * kMs, {.position = {1e9, 0, 0}}}, TimedPose{0, {.orientation = {.x = nan}}},
        TimedPose{6000 * kMs, {.orientation = {.w = 0}}},
        TimedPose{std::numeric_limits<TimeNs>::min(), {}}}) {
    EXPECT_TRUE(absl::IsInvalidArgument(poses.Add(bad)));
  }
  EXPECT_DOUBLE_EQ(poses.At(0).position.x, 50);

  ASSERT_TRUE(poses.Add(PoseAt(0)).ok());
  ASSERT_TRUE(poses.Add(PoseAt(100 * kMs)).ok());
  EXPECT_EQ(poses.oldest_time(), 0);
  EXPECT_EQ(poses.newest_time(), 100 * kMs);
  ExpectFollowsTheDrive(poses, 30 * kMs);
}

TEST(GeometryTest, AHullIsStrictlyConvexAndHoldsEveryPoint) {
  std::mt19937 random(2);
  std::vector<Vec2> hull;
  for (int trial = 0; trial < 200; ++trial) {
    // A coarse lattice gives repeated and collinear points.
    std::vector<Vec2> points(20);
    for (Vec2& point : points)
      point = {std::round(Within(3, random)), std::round(Within(3, random))};
    std::vector<Vec2> scratch = points;
    ConvexHull(&scratch, &hull);
    ASSERT_GE(hull.size(), 3);
    for (int i = 0; i < hull.size(); ++i) {
      const Vec2 edge = hull[(i + 1) % hull.size()] - hull[i];
      EXPECT_GT(Cross(edge, hull[(i + 2) % hull.size()] - hull[i]), 0);
      for (const Vec2& point : points) EXPECT_GE(Cross(edge, point - hull[i]), 0);
    }
  }
  std::vector<Vec2> line = {{1, 1}, {0, 0}, {2, 2}, {1, 1}};
  ConvexHull(&line, &hull);
  EXPECT_EQ(hull, (std::vector<Vec2>{{0, 0}, {2, 2}}));
}

// Two convex shapes meet if the hull of their corners' differences holds the origin.
TEST(GeometryTest, OverlapAgreesWithTheMinkowskiDifference) {
  std::mt19937 random(3);
  const auto random_box = [&random] {
    return Box{{Within(3, random), Within(3, random)},
               Within(7, random),
               4 + Within(3, random),
               1 + Within(0.9, random)};
  };
  int overlaps = 0;
  for (int trial = 0; trial < 500; ++trial) {
    const Box a = random_box();
    const Box b = random_box();
    std::vector<Vec2> differences;
    for (const Vec2& p : Corners(a)) {
      for (const Vec2& q : Corners(b)) differences.push_back(p - q);
    }
    std::vector<Vec2> hull;
    ConvexHull(&differences, &hull);
    bool meet = true;
    for (int i = 0; i < hull.size(); ++i) meet &= Cross(hull[i], hull[(i + 1) % hull.size()]) >= 0;
    EXPECT_EQ(Overlap(a, b), meet);
    overlaps += meet ? 1 : 0;
  }
  EXPECT_NEAR(overlaps, 250, 200);
}

TEST(FastMathTest, Atan2KeepsItsBoundAtEveryScale) {
  for (const double scale : {1e-6, 1.0, 1e6}) {
    for (int i = -20000; i <= 20000; ++i) {
      const Vec2 point = scale * Direction(i * kPi / 20000);
      ASSERT_NEAR(WrapAngle(FastAtan2(point.y, point.x) - AngleOf(point)), 0, 2e-5);
    }
  }
  EXPECT_EQ(FastAtan2(0, 0), 0);
}

}  // namespace
}  // namespace sightline

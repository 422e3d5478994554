// Whatever makes the engine faster must leave its results alone.

#include <vector>

#include "engine/core/simd.h"
#include "gtest/gtest.h"
#include "tbb/global_control.h"
#include "tbb/task_arena.h"
#include "tests/engine/made_street.h"

namespace sightline::test {
namespace {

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
    ASSERT_NO_FATAL_FAILURE(ExpectSame(a, b));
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

// Another vehicle, elsewhere, uses the workspace between any two scans.
void ExpectNoTraceOfAnother(const EngineOptions& options, const EngineOptions& other_options) {
  const auto alone = MakeEngine(options);
  const auto sharing = MakeEngine(options);
  const auto other = MakeEngine(other_options);
  const PoseBuffer poses = Drive(2, 0.1);
  const PoseBuffer other_poses = Drive(9, -0.3);
  Result a;
  Result b;
  for (int turn = 0; turn < 6; ++turn) {
    const Scan scan = MakeScan(Street(turn), poses, turn);
    ASSERT_TRUE(alone->Process(scan, poses, &a).ok());
    const Scan other_scan = MakeScan({{{6, -9, 0}, {9, -2, 5}}}, other_poses, turn);
    ASSERT_TRUE(other->Process(other_scan, other_poses, &b).ok());
    other->ReleaseScan();
    ASSERT_TRUE(sharing->Process(scan, poses, &b).ok());
    sharing->ReleaseScan();
    ASSERT_NO_FATAL_FAILURE(ExpectSame(a, b));
  }
  EXPECT_FALSE(a.objects.empty());
}

TEST(EngineTest, EnginesThatShareMemoryLeaveNoTraceInEachOther) {
  for (const Profile profile : {Profile::kUrban, Profile::kExpressway, Profile::kOffroad}) {
    ExpectNoTraceOfAnother({.profile = profile}, {.profile = profile});
  }
}

TEST(EngineTest, AnEngineKeepsItsOwnOptionsBesideOthers) {
  ExpectNoTraceOfAnother({}, {.profile = Profile::kOffroad});
  ExpectNoTraceOfAnother({}, {.ground = {.max_height_m = 1}});
}

TEST(EngineTest, AReleasedScanHasNoPoints) {
  const PoseBuffer poses = Drive(0);
  Scan scan = MakeScan({}, poses);
  scan.cell_of_input = {0};
  const auto engine = MakeEngine();
  Result result;
  std::vector<ClassifiedPoint> points;
  for (int round = 0; round < 2; ++round) {
    ASSERT_TRUE(engine->Process(scan, poses, &result).ok());
    engine->ClassifyPoints(scan, &points);
    EXPECT_EQ(points.size(), 1);
    engine->ReleaseScan();
    engine->ReleaseScan();
    engine->ClassifyPoints(scan, &points);
    EXPECT_TRUE(points.empty());
  }
}

}  // namespace
}  // namespace sightline::test

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/engine/frontend/made_frames.h"

namespace sightline::test {
namespace {

constexpr Solid kBoardAhead = {{10, -1, 0}, {10.1, 1, 2.5}};

// From knee to chest height.
Probe PersonAt(float x, float y) { return {x, y, -1.3F, -0.4F, -1.43F}; }

std::string Describe(const SensorFrame& frame, int scans_ago, const Probe& probe) {
  Sight sight;
  frame.visibility->Inspect(scans_ago, 0, {&probe, 1}, {&sight, 1});
  return std::string(sight.free ? "free" : "") + (sight.occupied ? "occupied" : "") +
         (sight.hidden ? "hidden" : "");
}

TEST(VisibilityTest, TellsFreeOccupiedHiddenAndOutOfView) {
  MadeFrontEnd sensor;
  const SensorFrame& frame = sensor.Process(MakeScan({kBoardAhead}, Drive(0)), Drive(0));
  EXPECT_EQ(Describe(frame, 0, PersonAt(7, 0)), "free");
  EXPECT_EQ(Describe(frame, 0, PersonAt(10, 0)), "occupied");
  EXPECT_EQ(Describe(frame, 0, PersonAt(14, 0)), "hidden");
  EXPECT_EQ(Describe(frame, 0, {5, 0, 6, 7, 0}), "");
  const std::array<Vec3, 3> points = {{{7, 0, -1}, {14, 0, -1}, {14, 8, -1}}};
  EXPECT_EQ(frame.visibility->CountHidden(points), 1);
}

TEST(VisibilityTest, AnswersOfEarlierScansInThePresentFrame) {
  const PoseBuffer poses = Drive(10);
  MadeFrontEnd sensor;
  sensor.Process(MakeScan({kBoardAhead}, poses, 0), poses);
  sensor.Process(MakeScan({}, poses, 1), poses);
  const SensorFrame& frame = sensor.Process(MakeScan({}, poses, 2), poses);
  ASSERT_EQ(frame.visibility->scans_remembered(), 3);
  EXPECT_EQ(frame.visibility->AgeOf(2), 2 * kTurnNs);
  EXPECT_EQ(Describe(frame, 2, PersonAt(7, 0)), "occupied");  // The sensor is now at x = 3.
  EXPECT_EQ(Describe(frame, 0, PersonAt(7, 0)), "free");
}

TEST(VisibilityTest, VolumesCarryTheirSensorAndTheTimeAtWhichItLookedAtThem) {
  MadeFrontEnd sensor({}, /*sensor=*/3);
  const Solid left = {{-1, 10, 0}, {1, 10.1, 2}};
  const SensorFrame& frame = sensor.Process(MakeScan({left}, Drive(0)), Drive(0));
  ASSERT_FALSE(frame.volumes.empty());
  for (const Volume& volume : frame.volumes) {
    const Vec2 point = {volume.x, volume.y};
    TimeNs looked = 0;
    frame.visibility->FindLookTimes({&point, 1}, {&looked, 1});
    EXPECT_EQ(frame.TimeOf(volume), looked);
    EXPECT_NEAR(ToSeconds(looked), 0.025, 0.002);  // A quarter turn from behind.
    EXPECT_EQ(volume.sensor, 3);
  }
}

Silhouette SilhouetteOfFarthest(const std::vector<Solid>& solids) {
  MadeFrontEnd sensor;
  const SensorFrame& frame = sensor.Process(MakeScan(solids, Drive(0)), Drive(0));
  const auto farthest = std::max_element(frame.volumes.begin(), frame.volumes.end(),
                                         [](auto a, auto b) { return a.range_m < b.range_m; });
  const int cluster = frame.clusters.ClusterOf(farthest - frame.volumes.begin());
  Silhouette silhouette;
  frame.visibility->TraceSilhouette(frame.clusters.MembersOf(cluster), &silhouette);
  return silhouette;
}

TEST(VisibilityTest, ASilhouetteEndsOpenlyWhereSomethingNearerCoversIt) {
  const Silhouette silhouette = SilhouetteOfFarthest({kBoardAhead, {{20, 0, 0}, {20.1, 5, 2}}});
  EXPECT_FALSE(silhouette.split_in_time());
  EXPECT_GT(silhouette.ends[0].outward.y, 0.9);  // The sweep is clockwise, so this is its left.
  EXPECT_FALSE(silhouette.ends[0].hidden);
  EXPECT_TRUE(silhouette.ends[1].hidden);
}

TEST(VisibilityTest, ASilhouetteAcrossTheSeamIsOnePieceButSplitInTime) {
  const Silhouette silhouette = SilhouetteOfFarthest({{{-12.1, -1, 0}, {-12, 1, 2}}});
  EXPECT_TRUE(silhouette.split_in_time());
  EXPECT_EQ(2 * silhouette.earliest_line, silhouette.lines.size());
  EXPECT_LT(Norm(silhouette.receding_mps.value()), 0.1);
}

}  // namespace
}  // namespace sightline::test

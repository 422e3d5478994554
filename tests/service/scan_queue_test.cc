#include "service/session/input/scan_queue.h"

#include <gtest/gtest.h>

#include "service/ops/limits.h"

namespace sightline::service_internal {
namespace {

using Action = ScanQueue::Action;

constexpr TimeNs kMs = 1'000'000;

class ScanQueueTest : public ::testing::Test {
 protected:
  void AddPose(int time_ms) { ASSERT_TRUE(poses_.Add({.time = time_ms * kMs}).ok()); }

  // Scan n lasts from 100 n to 100 (n + 1) ms.
  static WaitingScan ScanNumber(int number) {
    return {static_cast<uint64_t>(number), number * 100 * kMs, (number + 1) * 100 * kMs};
  }

  static std::vector<Action> Drain(ScanQueue& queue) {
    std::vector<Action> fates;
    for (; queue.HasDue(); queue.Pop()) fates.push_back(queue.NextAction());
    return fates;
  }

  PoseBuffer poses_;
  ScanQueue live_{true, 250 * kMs, &poses_};
  ScanQueue replay_{false, 250 * kMs, &poses_};
};

TEST_F(ScanQueueTest, ReplayWaitsForThePosesThatLiveExtrapolates) {
  AddPose(0);
  AddPose(30);
  live_.Push(ScanNumber(0));
  replay_.Push(ScanNumber(0));
  EXPECT_EQ(Drain(live_), std::vector{Action::kProcess});
  EXPECT_FALSE(replay_.HasDue());
  AddPose(130);
  EXPECT_EQ(Drain(replay_), std::vector{Action::kProcess});
}

TEST_F(ScanQueueTest, ReplayWaitsForAVelocityIfThePosesBeginLate) {
  replay_.Push(ScanNumber(0));
  AddPose(120);
  EXPECT_FALSE(replay_.HasDue());
  AddPose(220);
  EXPECT_EQ(Drain(replay_), std::vector{Action::kProcess});
}

TEST_F(ScanQueueTest, AtTheEndExtrapolatesOnlyUpToTheBound) {
  AddPose(0);
  AddPose(70);
  for (int scan = 0; scan < 4; ++scan) replay_.Push(ScanNumber(scan));
  replay_.StopWaiting();
  EXPECT_EQ(Drain(replay_),
            (std::vector{Action::kProcess, Action::kProcess, Action::kProcess, Action::kNoPose}));
}

TEST_F(ScanQueueTest, LiveSkipsToTheNewestScanThatHasPoses) {
  AddPose(0);
  AddPose(100);
  for (int scan = 0; scan < 5; ++scan) live_.Push(ScanNumber(scan));
  EXPECT_EQ(Drain(live_), (std::vector{Action::kSkip, Action::kSkip, Action::kProcess}));
  AddPose(500);
  EXPECT_EQ(Drain(live_), (std::vector{Action::kSkip, Action::kProcess}));
}

TEST_F(ScanQueueTest, GivesUpOnAScanOnceALaterOneHasPoses) {
  AddPose(1000);
  AddPose(1100);
  replay_.Push(ScanNumber(0));
  EXPECT_FALSE(replay_.HasDue());
  replay_.Push(ScanNumber(10));
  EXPECT_EQ(Drain(replay_), (std::vector{Action::kNoPose, Action::kProcess}));
}

TEST_F(ScanQueueTest, StaysBoundedWithoutPoses) {
  for (int scan = 0; scan < kMaxWaitingReplayScans; ++scan) replay_.Push(ScanNumber(scan));
  EXPECT_FALSE(replay_.HasDue());
  replay_.Push(ScanNumber(kMaxWaitingReplayScans));
  EXPECT_EQ(Drain(replay_), std::vector{Action::kNoPose});
}

}  // namespace
}  // namespace sightline::service_internal

#include "service/session/input/turn_order.h"

#include <gtest/gtest.h>

namespace sightline::service_internal {
namespace {

constexpr TimeNs kMilli = 1'000'000;

TurnOrder MakeOrder(int sensors, bool live = true) { return {sensors, live, 30 * kMilli}; }

TEST(TurnOrderTest, AResultWaitsOnlyForAScanThatShouldEndWithIt) {
  TurnOrder order = MakeOrder(3);
  for (const TimeNs end : {100 * kMilli, 200 * kMilli}) {
    order.NoteScan(0, end);
    order.NoteScan(1, end + 2 * kMilli);
    order.NoteScan(2, end + 50 * kMilli);
  }
  order.NoteScan(0, 300 * kMilli);
  EXPECT_TRUE(order.AwaitsOthers(300 * kMilli));
  order.NoteScan(1, 302 * kMilli);
  EXPECT_FALSE(order.AwaitsOthers(300 * kMilli));
}

TEST(TurnOrderTest, LaterDataEndsTheWaitAndASilentSensorIsNotAwaited) {
  TurnOrder order = MakeOrder(2);
  order.NoteScan(1, 100 * kMilli);
  order.NoteScan(1, 200 * kMilli);
  order.NoteScan(0, 300 * kMilli);
  order.NotePacket(0, 329 * kMilli);
  EXPECT_TRUE(order.AwaitsOthers(300 * kMilli));
  order.NotePacket(0, 330 * kMilli);
  EXPECT_FALSE(order.AwaitsOthers(300 * kMilli));
  order.NoteScan(0, 800 * kMilli);
  EXPECT_FALSE(order.AwaitsOthers(800 * kMilli));
}

TEST(TurnOrderTest, TheNextSensorThatSendsStandsInForASilentFirst) {
  TurnOrder order = MakeOrder(3);
  for (const int sensor : {0, 1, 2}) order.NoteScan(sensor, 100 * kMilli);
  for (int turn = 2; turn <= 7; ++turn) {
    EXPECT_EQ(order.pacing_sensor(), 0);
    order.NoteScan(2, turn * (100 * kMilli));
  }
  EXPECT_EQ(order.pacing_sensor(), 2);
  order.NoteResult(2, 700 * kMilli);
  order.NoteScan(0, 690 * kMilli);
  EXPECT_EQ(order.pacing_sensor(), 0);
  EXPECT_TRUE(order.IsOvertaken(0, 690 * kMilli));
  EXPECT_FALSE(order.IsOvertaken(0, 790 * kMilli));
}

TEST(TurnOrderTest, AFasterSensorOnAnotherClockDoesNotTakeOver) {
  TurnOrder order = MakeOrder(2);
  for (int step = 1; step <= 40; ++step) {
    if (step % 4 == 1) order.NoteScan(0, step * (50 * kMilli));
    order.NoteScan(1, 37'000 * kMilli + step * (50 * kMilli));
    ASSERT_EQ(order.pacing_sensor(), 0) << step;
  }
  EXPECT_TRUE(order.IsEarly(3'000 * kMilli));
  EXPECT_FALSE(order.IsEarly(39'000 * kMilli));
}

TEST(TurnOrderTest, AFirstSensorWhoseScansCannotBeUsedIsStoodInFor) {
  TurnOrder order = MakeOrder(2);
  for (int turn = 1; turn <= 7; ++turn) {
    EXPECT_EQ(order.pacing_sensor(), 0);
    for (const int sensor : {0, 1}) {
      order.NoteScan(sensor, turn * (100 * kMilli));
      order.NoteUse(sensor, turn * (100 * kMilli), sensor == 1);
    }
  }
  EXPECT_EQ(order.pacing_sensor(), 1);
  order.NoteUse(0, 800 * kMilli, true);
  EXPECT_EQ(order.pacing_sensor(), 0);
}

TEST(TurnOrderTest, AReplayGivesNoResultBeforeItsFirstSensorBegins) {
  for (const bool live : {false, true}) {
    TurnOrder order = MakeOrder(2, live);
    for (int turn = 1; turn <= 10; ++turn) order.NoteScan(1, turn * (100 * kMilli));
    EXPECT_EQ(order.pacing_sensor(), live ? 1 : 0);
  }
}

TEST(TurnOrderTest, WithOdometryTheOthersFollowTheResultThatCoversThem) {
  TurnOrder order = MakeOrder(2);
  order.set_follows_odometry(true);
  EXPECT_TRUE(order.IsEarly(50 * kMilli));
  order.NoteScan(0, 100 * kMilli);
  EXPECT_TRUE(order.IsEarly(50 * kMilli));
  EXPECT_FALSE(order.IsEarly(100 * kMilli));
  order.NoteResult(0, 100 * kMilli);
  EXPECT_FALSE(order.AwaitsOthers(200 * kMilli));
  EXPECT_FALSE(order.IsEarly(50 * kMilli));
  EXPECT_TRUE(order.IsEarly(150 * kMilli));
}

}  // namespace
}  // namespace sightline::service_internal

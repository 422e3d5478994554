#include "clients/cli/replay/pacer.h"

#include <gtest/gtest.h>

namespace sightline::cli {
namespace {

constexpr TimeNs kMs = 1'000'000;

class PacerTest : public ::testing::Test {
 protected:
  int64_t DueMs(const Record& record) {
    return pacer_.DueTime(record).time_since_epoch() / std::chrono::milliseconds(1);
  }

 private:
  Pacer pacer_{Pacer::Clock::time_point()};
};

TEST_F(PacerTest, FollowsTheRecordingsTime) {
  EXPECT_EQ(DueMs(TimedPose{.time = 5000 * kMs}), 0);
  EXPECT_EQ(DueMs(PointCloud{.start_time = 5000 * kMs, .end_time = 5100 * kMs}), 100);
  EXPECT_EQ(DueMs(GeodeticPose{.time = 5030 * kMs}), 100) << "a trailing pose is due at once";
  EXPECT_EQ(DueMs(PacketBatch{{5110 * kMs}, {5120 * kMs}}), 120);
  EXPECT_EQ(DueMs(PacketBatch{}), 120);
}

TEST_F(PacerTest, ACutTakesNoTime) {
  EXPECT_EQ(DueMs(TimedPose{.time = 0}), 0);
  EXPECT_EQ(DueMs(TimedPose{.time = 3'600'000 * kMs}), 0);
  EXPECT_EQ(DueMs(TimedPose{.time = 0}), 0);
  EXPECT_EQ(DueMs(TimedPose{.time = 10 * kMs}), 10);
}

}  // namespace
}  // namespace sightline::cli

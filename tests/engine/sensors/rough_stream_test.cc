// Scan assembly on real networks and clocks.

#include <gmock/gmock.h>

#include <algorithm>

#include "absl/strings/str_replace.h"
#include "engine/sensors/packet_assembler.h"
#include "tests/engine/sensors/made_packets.h"
#include "tests/support/made_sensors.h"

namespace sightline::test {
namespace {

using ::testing::_;
using ::testing::Each;
using ::testing::ElementsAre;

constexpr int64_t kHourUs = 3'600'000'000;

// Turn n lasts from 0.05 + 0.1 n seconds after `start_us`, for 0.1 seconds.
class RoughStreamTest : public ::testing::TestWithParam<const char*> {
 protected:
  // The packet during which the head has made this many turns since the first cut.
  int At(double turns) const { return (turns + 0.5) * 100'000 / sensor.PacketUs(slices); }

  void Deliver(int index, int arrives_as, int64_t stamp_error_us = 0) {
    const std::string packet =
        sensor.Packet(index, slices, start_us + clock_error_us + stamp_error_us);
    const TimeNs arrival =
        1000 * (start_us + std::llround((arrives_as + 1) * sensor.PacketUs(slices)));
    ASSERT_TRUE(assembler->Add(BytesOf(packet), arrival + jitter_ns * (index * 7 % 5)).ok());
    for (Scan scan; assembler->TakeScan(&scan);) scans.push_back(std::move(scan));
  }

  void Send(int first, int end) {
    for (int index = first; index < end; ++index) Deliver(index, index);
  }

  std::vector<int> Losses() const {
    std::vector<int> losses(scans.size());
    std::ranges::transform(scans, losses.begin(), &Scan::lost_packets);
    return losses;
  }

  void ExpectWholeTurns(int count, double tolerance_s = 3e-4) const {
    ASSERT_EQ(scans.size(), count);
    for (int turn = 0; turn < count; ++turn) {
      SCOPED_TRACE(turn);
      EXPECT_NEAR(ToSeconds(scans[turn].end_time() - 1000 * start_us), 0.15 + 0.1 * turn,
                  tolerance_s);
      EXPECT_NEAR(scans[turn].cell_of_input.size(), sensor.rings * 100'000 / sensor.firing_us,
                  2 * sensor.rings);
      EXPECT_EQ(scans[turn].lost_packets, 0);
    }
  }

  const MadeSensor& sensor = MadeSensorNamed(GetParam());
  std::unique_ptr<PacketAssembler> assembler =
      PacketAssembler::Create(sensor.model, sensor.Calibration()).value();
  int slices = 1;
  int64_t start_us = 470'000 * kHourUs + 5'000'000;
  int64_t clock_error_us = 0;
  TimeNs jitter_ns = 0;
  std::vector<Scan> scans;
};

TEST_P(RoughStreamTest, GoesOnOverTheTopOfTheHour) {
  start_us = 470'000 * kHourUs - 120'000;
  Send(At(-0.1), At(2.1));
  ExpectWholeTurns(2);
}

TEST_P(RoughStreamTest, KeepsTheClockOfASynchronisedSensor) {
  jitter_ns = 3'000'000;
  Send(At(-0.1), At(2.1));
  ExpectWholeTurns(2);
}

TEST_P(RoughStreamTest, AnchorsAClockThatIsHalfAnHourOff) {
  clock_error_us = kHourUs / 2 - 1000;
  jitter_ns = 500'000;
  Send(At(-0.1), At(2.1));
  ExpectWholeTurns(2, 2.3e-3);
  EXPECT_NEAR(ToSeconds(scans[1].end_time() - scans[0].end_time()), 0.1, 1e-3);
}

TEST_P(RoughStreamTest, UsesAPacketWithAStrayStamp) {
  const std::array<int64_t, 4> errors_us = {100'000, -200'000, 40'000'000, -kHourUs / 2};
  for (int index = At(-0.1); index < At(2.1); ++index) {
    Deliver(index, index, index % 10 == 5 && index > At(0) ? errors_us[index / 10 % 4] : 0);
  }
  ExpectWholeTurns(2);
}

TEST_P(RoughStreamTest, GoesOnWhenTheSensorsClockIsSet) {
  clock_error_us = 700'000'000;
  Send(At(-0.1), At(0.7));
  clock_error_us = 0;
  Send(At(0.7), At(2.1));
  ExpectWholeTurns(2);
}

TEST_P(RoughStreamTest, IgnoresDuplicatesOfAnyAge) {
  for (int index = At(-0.1); index < At(2.2); ++index) {
    for (const int age : {0, 0, 3}) Deliver(index - age, index);
  }
  ExpectWholeTurns(2);
}

TEST_P(RoughStreamTest, LosesNothingToPacketsSwappedAtTheCut) {
  for (const int first : {At(1) - 1, At(1), At(1) + 1}) {
    Send(At(-0.1), first);
    Deliver(first + 1, first + 1);
    Deliver(first, first + 1);
    Send(first + 2, At(2.1));
    ExpectWholeTurns(2);
    assembler->Flush();
    scans.clear();
  }
}

TEST_P(RoughStreamTest, DropsAVeryLatePacket) {
  Send(At(-0.1), At(0.5));
  Send(At(0.5) + 1, At(1.7));
  Deliver(At(0.5), At(1.7));
  Send(At(1.7), At(12.3));
  Deliver(At(0.5), At(12.3));
  Deliver(At(0.5), At(0.5));
  Send(At(12.3), At(13.1));
  ASSERT_EQ(scans.size(), 13);
  EXPECT_EQ(std::exchange(scans[0].lost_packets, 0), 1);
  scans[0].cell_of_input.resize(scans[0].cell_of_input.size() + sensor.rings * sensor.firings);
  ExpectWholeTurns(13);
}

TEST_P(RoughStreamTest, CountsALossAtTheCutInBothScans) {
  Send(At(-0.1), At(1) - 2);
  Send(At(1) + 4, At(2.1));
  ASSERT_THAT(Losses(), ElementsAre(::testing::Gt(0), ::testing::Gt(0)));
  EXPECT_EQ(Losses()[0] + Losses()[1], 6);
}

TEST_P(RoughStreamTest, JoinsInTheMiddleOfATurn) {
  Send(At(0.3), At(2.1));
  ASSERT_THAT(Losses(), ElementsAre(0, 0));
  EXPECT_NEAR(scans[0].cell_of_input.size(), 0.7 * scans[1].cell_of_input.size(),
              0.04 * scans[1].cells());
  EXPECT_NEAR(ToSeconds(scans[0].start_time() - 1000 * start_us), 0.05, 3e-4);
}

TEST_P(RoughStreamTest, LearnsThatALimitedFieldOfViewIsNoLoss) {
  for (int turn = 0; turn < 4; ++turn) Send(At(turn + 0.3), At(turn + 0.7));
  Send(At(4.3) + 3, At(4.7));
  Send(At(5.3), At(5.7));
  // The first gap, which spans the first cut, could be either.
  EXPECT_THAT(Losses(), ElementsAre(_, _, 0, ::testing::Le(4), ::testing::Le(4)));
  EXPECT_NEAR(Losses()[3] + Losses()[4], 3, 1);
  EXPECT_NEAR(ToSeconds(scans[3].end_time() - 1000 * start_us), 0.45, 3e-4);
}

TEST_P(RoughStreamTest, StartsAgainWhenAShortLogLoops) {
  Send(At(-0.3), At(2.2));
  scans.clear();
  Send(At(-0.3), At(2.2));
  ExpectWholeTurns(2);
}

TEST_P(RoughStreamTest, KeepsTimeGoingOnWhenOnlyTheStampsLoop) {
  clock_error_us = 700'000'000;
  for (int lap = 0; lap < 3; ++lap, start_us += 400'000, clock_error_us -= 400'000)
    Send(At(0.3), At(4.1));
  EXPECT_GE(scans.size(), 9);
  for (int i = 1; i < scans.size(); ++i) EXPECT_GE(scans[i].start_time(), scans[i - 1].end_time());
}

INSTANTIATE_TEST_SUITE_P(, RoughStreamTest, ::testing::Values("VLP-16", "Ouster", "XT32"));

class VelodyneStreamTest : public RoughStreamTest {};

TEST_P(VelodyneStreamTest, FollowsAChangeOfReturnMode) {
  const int change = At(1.4);
  Send(At(-0.1), change);
  slices = 2;
  Send(2 * change, At(3.1));
  ASSERT_THAT(Losses(), ElementsAre(0, 0, 0));
  EXPECT_EQ(scans[0].slices, 1);
  EXPECT_EQ(scans[2].slices, 2);
  EXPECT_EQ(scans[2].columns, scans[0].columns);
}

TEST_P(VelodyneStreamTest, KnowsABlindSectorAtOnceFromAJumpWithinAPacket) {
  const int resumes = At(1.25);
  std::string packet = sensor.Packet(At(0.75), 1, start_us);
  packet.replace(600, 600, sensor.Packet(resumes - 1, 1), 600, 600);
  Send(At(0.25), At(0.75));
  ASSERT_TRUE(assembler->Add(BytesOf(packet), 1000 * (start_us + 175'000)).ok());
  Send(resumes, At(1.5));
  EXPECT_THAT(Losses(), ElementsAre(0));
}

INSTANTIATE_TEST_SUITE_P(, VelodyneStreamTest, ::testing::Values("VLP-16", "VLP-32C"));

class OusterStreamTest : public RoughStreamTest {};

TEST_P(OusterStreamTest, KnowsABlindSectorAtOnceFromTheMetadata) {
  const std::string metadata = absl::StrReplaceAll(
      sensor.Calibration(), {{R"({"udp)", R"({"column_window": [130, 300], "udp)"}});
  assembler = PacketAssembler::Create("OS-1-16", metadata).value();
  for (int turn = 0; turn < 3; ++turn) Send(At(turn + 0.26), At(turn + 0.6));
  EXPECT_THAT(Losses(), ElementsAre(0, 0));

  // One window is a whole scan, although it is less than half a turn.
  assembler->Flush();
  Scan scan;
  ASSERT_TRUE(assembler->TakeScan(&scan));
  Send(At(5.26), At(5.6));
  assembler->Flush();
  EXPECT_TRUE(assembler->TakeScan(&scan));
}

INSTANTIATE_TEST_SUITE_P(, OusterStreamTest, ::testing::Values("RNG15_RFL8_NIR8"));

TEST(RotationRateTest, FollowsAHeadThatSpeedsUpAndSlowsDown) {
  const auto assembler = PacketAssembler::Create("HDL-64E", MakeCalibration()).value();
  std::vector<double> periods_s;
  std::vector<int> losses;
  Scan scan;
  TimeNs last_end = 0;
  double turns = 0.4;
  for (int64_t time_us = 0; turns < 7.6; time_us += 288) {
    const double step_deg = 360 * 48e-6 * (turns < 1.8 ? 10 : turns < 4.8 ? 20 : 5);
    ASSERT_TRUE(
        assembler
            ->Add(BytesOf(MadePacket(360 * turns, step_deg, 2, time_us, 10).bytes), 1000 * time_us)
            .ok());
    turns += 6 * step_deg / 360;
    if (!assembler->TakeScan(&scan)) continue;
    EXPECT_GE(scan.start_time(), std::exchange(last_end, scan.end_time()));
    periods_s.push_back(ToSeconds(scan.end_time() - scan.start_time()));
    losses.push_back(scan.lost_packets);
  }
  const auto near = [](double period_s) { return ::testing::DoubleNear(period_s, 1e-3); };
  EXPECT_THAT(periods_s, ElementsAre(near(0.1), _, _, near(0.05), _, _, near(0.2)));
  EXPECT_THAT(losses, Each(0));
  EXPECT_NEAR(scan.columns, 0.2 / 48e-6, 100);
}

TEST(SensorClockTest, FollowsACrystalThatDrifts) {
  constexpr TimeNs kPacketNs = 10'000'000;
  for (const double drift : {-1e-4, 1e-4}) {
    SensorClock clock;
    DecodedPacket packet = {.duration = kPacketNs, .sweep_turns = 0.1};
    TimeNs error = 0;
    for (int index = 0; index < 400'000; ++index) {
      packet.stamp = 1000 * kNsPerSecond + std::llround(index * kPacketNs * (1 + drift));
      packet.head_turns = index % 10 * 0.1;
      const TimeNs jitter = (index + 3) % 7 * 1'000'000;
      error = clock.TimeOf(packet, (index + 1) * kPacketNs + jitter).value() - index * kPacketNs;
    }
    EXPECT_NEAR(ToSeconds(error), 0, 5e-4);
  }
}

}  // namespace
}  // namespace sightline::test

// Clocks that step or freeze, receivers that stall, and sensors that share an address.

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "engine/sensors/packet_assembler.h"
#include "tests/support/made_sensors.h"

namespace sightline::test {
namespace {

using ::testing::IsEmpty;

class StreamFaultsTest : public ::testing::TestWithParam<const char*> {
 protected:
  static constexpr int64_t kBeginUs = 470'000 * int64_t{3'600'000'000} + 5'000'000;
  static constexpr int64_t kFreeRunningUs = 700'000'000;

  struct Answer {
    double true_s = 0;  // When the packet that finished the scan was sent.
    double end_s = 0;   // The scan's end, as assembled.
    int lost_packets = 0;
    StreamFaults faults;
  };

  void Restart() {
    assembler = PacketAssembler::Create(sensor.model, sensor.Calibration()).value();
    answers.clear();
    events.clear();
  }

  double SentAt(int index) const { return (index + 1) * sensor.PacketUs(1) * 1e-6; }

  void Deliver(const std::string& packet, double true_s, double arrival_s) {
    ASSERT_TRUE(assembler->Add(BytesOf(packet), 1000 * kBeginUs + FromSeconds(arrival_s)).ok());
    for (StreamFaults faults; assembler->TakeScan(&scan, &faults);) {
      answers.push_back(
          {true_s, ToSeconds(scan.end_time() - 1000 * kBeginUs), scan.lost_packets, faults});
    }
    if (const auto event = assembler->TakeClockEvent()) events.push_back(*event);
  }

  // A packet for which `arrival_of` its time of sending is NaN is lost.
  void Play(int64_t clock_error_us, const std::function<double(double)>& arrival_of) {
    Restart();
    for (int index = 0; SentAt(index) < 1.8; ++index) {
      const double arrival_s = arrival_of(SentAt(index));
      if (std::isnan(arrival_s)) continue;
      Deliver(sensor.Packet(index, 1, kBeginUs + clock_error_us), SentAt(index), arrival_s);
    }
  }

  int CountFlagged(bool StreamFaults::*flag) const {
    return std::ranges::count_if(answers, [&](const Answer& a) { return a.faults.*flag; });
  }

  void ExpectSoundScans(double tolerance_s = 0.012) const {
    EXPECT_GE(answers.size(), 17);
    EXPECT_EQ(CountFlagged(&StreamFaults::time_unsure), 0);
    EXPECT_EQ(CountFlagged(&StreamFaults::sensors_mixed), 0);
    for (const Answer& answer : answers) EXPECT_NEAR(answer.end_s, answer.true_s, tolerance_s);
  }

  const MadeSensor& sensor = MadeSensorNamed(GetParam());
  std::unique_ptr<PacketAssembler> assembler;
  Scan scan;
  std::vector<Answer> answers;
  std::vector<ClockEvent> events;
};

TEST_P(StreamFaultsTest, FollowsAStepOfTheVehiclesClockAndFlagsTheScansBetween) {
  for (const int64_t clock_error_us : {int64_t{0}, kFreeRunningUs}) {
    for (const double step_s : {2.0, -2.0, 0.15, -0.15, -2000.0, 86'400.3}) {
      SCOPED_TRACE(::testing::Message() << clock_error_us << " us, step " << step_s);
      Play(clock_error_us, [&](double sent_s) { return sent_s + (sent_s > 0.51 ? step_s : 0); });
      ASSERT_EQ(events.size(), 1);
      EXPECT_EQ(events[0].kind, ClockEvent::Kind::kVehicleClockStepped);
      EXPECT_NEAR(ToSeconds(events[0].amount), step_s, 0.002);
      EXPECT_LE(CountFlagged(&StreamFaults::time_unsure), 7);
      EXPECT_GE(answers.size(), 16);
      for (const Answer& answer : answers) {
        EXPECT_EQ(answer.lost_packets, 0);
        if (answer.faults.time_unsure) continue;
        EXPECT_NEAR(answer.end_s, answer.true_s + (answer.true_s > 0.51 ? step_s : 0), 0.012);
      }
    }
  }
}

TEST_P(StreamFaultsTest, TakesNoBunchAfterAStallForAStep) {
  for (const int64_t clock_error_us : {int64_t{0}, kFreeRunningUs}) {
    for (const double drain_speed : {1000.0, 1.6}) {
      Play(clock_error_us, [&](double sent_s) {
        return sent_s < 0.3 ? sent_s : std::max(sent_s, 0.8 + (sent_s - 0.3) / drain_speed);
      });
      EXPECT_THAT(events, IsEmpty());
      ExpectSoundScans();
    }
  }
}

TEST_P(StreamFaultsTest, KeepsItsTimeThroughAStallThatOverflowsTheBuffer) {
  Play(kFreeRunningUs, [](double sent_s) {
    if (sent_s < 0.3 || sent_s > 1.13) return sent_s;
    return sent_s < 0.6 ? 1.13 : NAN;
  });
  EXPECT_THAT(events, IsEmpty());
  EXPECT_EQ(CountFlagged(&StreamFaults::time_unsure), 0);
  EXPECT_NEAR(answers.back().end_s, 1.75, 0.002);
}

TEST_P(StreamFaultsTest, TakesOneArrivalTimeForEachTurnForNoFault) {
  Play(0, [](double sent_s) { return std::ceil(sent_s / 0.2) * 0.2; });
  EXPECT_THAT(events, IsEmpty());
  ExpectSoundScans();
}

TEST_P(StreamFaultsTest, FlagsClocksThatRunAtDifferentSpeeds) {
  Play(kFreeRunningUs, [](double sent_s) { return 1.5 * sent_s; });
  ASSERT_EQ(events.size(), 1);
  EXPECT_EQ(events[0].kind, ClockEvent::Kind::kClocksDiverge);
  EXPECT_TRUE(answers.back().faults.time_unsure);
}

TEST_P(StreamFaultsTest, TakesArrivalTimesWhileTheSensorsClockIsFrozen) {
  for (const double from_s : {0.0, 0.42}) {
    Restart();
    for (int index = 0; SentAt(index) < 1.8; ++index) {
      const bool frozen = SentAt(index) > from_s && SentAt(index) < 1.3;
      const int64_t undo_us = frozen ? std::llround(index * sensor.PacketUs(1)) : 0;
      Deliver(sensor.Packet(index, 1, kBeginUs + kFreeRunningUs - undo_us), SentAt(index),
              SentAt(index));
    }
    ASSERT_EQ(events.size(), 1);
    EXPECT_EQ(events[0].kind, ClockEvent::Kind::kSensorClockFroze);
    ExpectSoundScans();
  }
}

TEST_P(StreamFaultsTest, FlagsTwoSensorsOnOneAddressWhateverTheirPhasesAndClocks) {
  for (const int64_t apart_us : {int64_t{300}, int64_t{37'000'000}}) {
    for (const int ahead_packets : {0, 11}) {
      SCOPED_TRACE(::testing::Message() << apart_us << " us, " << ahead_packets << " packets");
      Restart();
      const int64_t ahead_us = std::llround(ahead_packets * sensor.PacketUs(1));
      for (int index = 0; SentAt(index) < 0.5; ++index) {
        Deliver(sensor.Packet(index, 1, kBeginUs), 0, SentAt(index));
        Deliver(sensor.Packet(index + ahead_packets, 1, kBeginUs + apart_us - ahead_us), 0,
                SentAt(index) + 1e-4);
      }
      EXPECT_GE(answers.size(), 4);
      EXPECT_EQ(CountFlagged(&StreamFaults::sensors_mixed), answers.size());
      EXPECT_THAT(events, IsEmpty());
    }
  }
}

TEST_P(StreamFaultsTest, TakesNeitherDuplicatesNorReorderingForASecondSensor) {
  Restart();
  for (int index = 0; SentAt(index) < 1.8; ++index) {
    Deliver(sensor.Packet(index ^ 1, 1, kBeginUs), SentAt(index), SentAt(index + 1));
    if (index >= 5) Deliver(sensor.Packet(index - 5, 1, kBeginUs), 0, SentAt(index + 1));
  }
  EXPECT_GE(answers.size(), 17);
  EXPECT_EQ(CountFlagged(&StreamFaults::sensors_mixed), 0);
  EXPECT_THAT(events, IsEmpty());
}

INSTANTIATE_TEST_SUITE_P(, StreamFaultsTest, ::testing::Values("VLP-16", "Ouster"));

}  // namespace
}  // namespace sightline::test

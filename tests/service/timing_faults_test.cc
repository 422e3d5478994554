// Clocks that step, poses that come late or without a fix, and sensors that share an address.

#include <algorithm>
#include <cmath>
#include <string>

#include "tests/service/server_fixture.h"
#include "tests/support/made_sensors.h"

namespace sightline::test {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Key;
using ::testing::Not;

class TimingFaultsTest : public ServerTest {
 protected:
  static constexpr TimeNs kBegin = 1000 * kNsPerSecond;

  // The made packets show a sphere around the sensor, wherever it is.
  static v1::OpenSession PacketOpening() {
    v1::OpenSession open = Opening("car");
    open.mutable_sensors(0)->set_model("VLP-16");
    (*open.mutable_engine_options())["pose_check.enabled"] = 0;
    return open;
  }

  static void AddPacket(const std::string& payload, TimeNs arrival, v1::IngestRequest* request) {
    v1::Packet& packet = *request->mutable_packets()->add_packets();
    packet.set_payload(payload);
    packet.set_arrival_time_ns(arrival);
  }

  TimeNs SentAt(int index) const { return std::llround(1000 * (index + 1) * sensor.PacketUs(1)); }

  // A live vehicle whose poses are `offset` behind the scans, and come every `burst_turns`.
  std::string WarningAboutPoses(TimeNs offset, int burst_turns) {
    Vehicle vehicle(client, Opening("car", v1::MODE_LIVE));
    v1::IngestRequest poses;
    for (int turn = 0; turn <= 38; ++turn) {
      poses.MergeFrom(PoseAt((turn + 1) * kTurnNs - offset));
      if (turn % burst_turns == 0) vehicle.Send(std::exchange(poses, {}));
      v1::IngestRequest cloud = YardCloud(turn);
      cloud.mutable_cloud()->clear_points();
      cloud.mutable_cloud()->clear_rings();
      vehicle.Send(cloud);
    }
    return vehicle.Finish().warnings[v1::WARNING_CAUSE_NO_POSE].message();
  }

  const MadeSensor& sensor = MadeSensorNamed("VLP-16");
};

TEST_F(TimingFaultsTest, AfterAStepOfTheClockEachScanIsInPlaceOrDegraded) {
  constexpr double kSpeedMps = 10;
  for (const double step_s : {2.0, -2.0, -0.4}) {
    SCOPED_TRACE(step_s);
    Vehicle vehicle(client, PacketOpening());
    v1::IngestRequest batch;
    for (int index = 0; SentAt(index) < 15 * kTurnNs; ++index) {
      const bool stepped = SentAt(index) > 4.1 * kTurnNs;
      const TimeNs now = kBegin + SentAt(index) + (stepped ? FromSeconds(step_s) : 0);
      AddPacket(sensor.Packet(index, 1), now, &batch);
      if (index % 15 != 0) continue;
      vehicle.Send(std::exchange(batch, {}));
      vehicle.Send(PoseAt(now, kSpeedMps * ToSeconds(SentAt(index))));
    }
    Vehicle::Received received = vehicle.Finish();
    EXPECT_THAT(received.warnings, ElementsAre(Key(v1::WARNING_CAUSE_CLOCK_STEPPED)));
    EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_CLOCK_STEPPED], IsWarning(1, "stepped by"));

    int sound_in_new_epoch = 0;
    for (const v1::ScanResult& result : received.results) {
      const v1::Header& header = result.header();
      if (header.quality().degraded()) continue;
      const bool new_epoch = header.epoch() != received.epoch;
      sound_in_new_epoch += new_epoch;
      const double true_s = ToSeconds(header.time_ns() - kBegin) - (new_epoch ? step_s : 0);
      EXPECT_NEAR(std::remainder(true_s - 0.05, 0.1), 0, 0.002);
      EXPECT_NEAR(header.world_from_vehicle().position_m().x(), kSpeedMps * true_s, 0.05);
    }
    EXPECT_GE(sound_in_new_epoch, 4);
  }
}

TEST_F(TimingFaultsTest, AFrozenSensorClockGivesOneWarningAndSoundScans) {
  Vehicle vehicle(client, PacketOpening());
  v1::IngestRequest batch;
  for (int index = 0; SentAt(index) < 4 * kTurnNs; ++index) {
    AddPacket(sensor.Packet(index, 1, -std::lround(index * sensor.PacketUs(1))),
              kBegin + SentAt(index), &batch);
  }
  vehicle.Send(PoseAt(kBegin - kTurnNs));
  vehicle.Send(PoseAt(kBegin + kNsPerSecond));
  vehicle.Send(batch);
  Vehicle::Received received = vehicle.Finish();
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_SENSOR_CLOCK], IsWarning(1, "frozen"));
  const v1::Header& header = received.results.back().header();
  EXPECT_NEAR(ToSeconds(header.time_ns() - kBegin), 0.35, 0.002);
  EXPECT_FALSE(header.quality().degraded());
}

TEST_F(TimingFaultsTest, TwoSensorsOnOneAddressGiveOneWarningAndDegradedScans) {
  Vehicle vehicle(client, PacketOpening());
  v1::IngestRequest batch;
  for (int index = 0; SentAt(index) < 4 * kTurnNs; ++index) {
    AddPacket(sensor.Packet(index, 1), kBegin + SentAt(index), &batch);
    AddPacket(sensor.Packet(index + 27, 1, 37'000'000), kBegin + SentAt(index), &batch);
  }
  vehicle.Send(PoseAt(kBegin - kTurnNs));
  vehicle.Send(PoseAt(kBegin + kNsPerSecond));
  vehicle.Send(batch);
  Vehicle::Received received = vehicle.Finish();
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_SENSORS_MIXED], IsWarning(1, "share one"));
  EXPECT_GE(received.results.size(), 3);
  for (const v1::ScanResult& result : received.results) {
    EXPECT_TRUE(result.header().quality().sensors_mixed() && result.header().quality().degraded());
  }
}

TEST_F(TimingFaultsTest, PosesThatComeLateAreToldFromPosesOnAnotherClock) {
  EXPECT_THAT(WarningAboutPoses(0, 20),
              AllOf(HasSubstr("come late"), HasSubstr("flush"), Not(HasSubstr("offset"))));
  EXPECT_THAT(WarningAboutPoses(37 * kNsPerSecond, 1),
              AllOf(HasSubstr("add about 37.000 s"), Not(HasSubstr("flush"))));
  EXPECT_THAT(WarningAboutPoses(37 * kNsPerSecond, 20),
              AllOf(HasSubstr("flush"), HasSubstr("37.0 s behind")));
  EXPECT_THAT(WarningAboutPoses(0, 2), IsEmpty());
}

TEST_F(TimingFaultsTest, ZerosBeforeTheFirstFixDoNotBecomeTheOrigin) {
  Vehicle vehicle(client, Opening("car"));
  for (int turn = 0; turn < 10; ++turn) {
    v1::IngestRequest request = PoseAt((turn + 1) * kTurnNs);
    v1::GeodeticPosition& position =
        *request.mutable_poses()->mutable_poses(0)->mutable_geodetic()->mutable_position();
    position.set_latitude_deg(turn < 6 ? 0 : 49);
    position.set_longitude_deg(turn < 6 ? 0 : 8);
    vehicle.Send(request);
    vehicle.Send(YardCloud(turn));
  }
  Vehicle::Received received = vehicle.Finish();
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_BAD_POSE], IsWarning(1, "no fix"));
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_NO_POSE].message(), HasSubstr("no fix"));
  const v1::Header& header = received.results.back().header();
  EXPECT_EQ(header.world_origin().latitude_deg(), 49);
  EXPECT_NEAR(header.world_from_vehicle().orientation().w(), 1, 1e-9);
}

TEST_F(TimingFaultsTest, TheUsualLagOfLivePosesDoesNotDegradeAScan) {
  Vehicle vehicle(client, Opening("car", v1::MODE_LIVE));
  vehicle.Send(PoseAt(0));
  vehicle.Send(PoseAt(kTurnNs - kTurnNs / 5));
  vehicle.Send(YardCloud(0));
  const v1::InputQuality quality = vehicle.Finish().results.at(0).header().quality();
  EXPECT_TRUE(quality.pose_extrapolated());
  EXPECT_FALSE(quality.degraded());
}

}  // namespace
}  // namespace sightline::test

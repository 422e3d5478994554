#include "clients/calibration/capture_rig.h"

#include <gmock/gmock.h>

#include <array>
#include <string>
#include <vector>

#include "clients/calibration/registration.h"
#include "clients/simulator/props.h"
#include "clients/simulator/scenarios.h"
#include "clients/simulator/simulated_drive.h"
#include "tests/clients/recordings/made_files.h"
#include "tests/support/scratch_folder.h"

namespace sightline::calibration {
namespace {

class CaptureRigTest : public ::testing::Test {
 protected:
  CaptureRigTest() {
    scene.duration_s = 0.4;
    scene.sensor.model = sim::SensorModel::kVlp16;
    scene.sensor.height_m = 1.8;
  }

  // Captures the scene, with sensor n at 192.168.1.(n + 1), and plays that.
  void Play(const RecordingOptions& options = {}) {
    std::string pcap = test::Pcap({});
    sim::SimulatedDrive drive(scene);
    for (Record record; drive.Next(&record).value();) {
      const auto* batch = std::get_if<PacketBatch>(&record);
      for (const Packet& packet : batch != nullptr ? *batch : PacketBatch()) {
        const std::string frame =
            test::kEthernet + test::IpPackets(packet.payload, packet.sensor + 1).front();
        pcap += test::Pack<uint32_t, uint32_t, uint32_t, uint32_t>(
                    packet.arrival_time / kNsPerSecond, packet.arrival_time % kNsPerSecond / 1000,
                    frame.size(), frame.size()) +
                frame;
      }
    }
    const auto recording = OpenWithAllSensors(folder.Write("all.pcap", pcap), options).value();
    info = recording->info();
    for (Record record; recording->Next(&record).value();) {
      if (const auto* warning = std::get_if<RecordingWarning>(&record))
        warnings.push_back(warning->message);
      if (const auto* batch = std::get_if<PacketBatch>(&record)) ++batches.at(batch->at(0).sensor);
    }
  }

  void ExpectOtherIsLeftOut(const char* cause) const {
    EXPECT_EQ(info.other_sensors.size(), 0) << info.description;
    EXPECT_GT(batches[0], 0);
    EXPECT_EQ(batches[1], 0);
    EXPECT_THAT(warnings,
                ::testing::ElementsAre(::testing::AllOf(
                    ::testing::HasSubstr("192.168.1.2:2368 is left out"),
                    ::testing::HasSubstr(cause), ::testing::HasSubstr("write a rig file"))));
  }

  test::ScratchFolder folder;
  sim::Scene scene = sim::BumperScene();
  RecordingInfo info;
  std::vector<std::string> warnings;
  std::array<int, 3> batches = {};
};

TEST_F(CaptureRigTest, AllSensorsArePlayedAtTheMountsThatWereFound) {
  scene.ego.motion = sim::Cruise({-20, -1.75}, 0, 8);
  scene.other_sensors[1].roll_rad = kPi;
  Play({.vehicle_from_sensor = scene.sensor.VehicleFromSensor()});
  EXPECT_THAT(warnings, ::testing::IsEmpty());
  EXPECT_EQ(info.sensor_name, "192.168.1.1-2368");
  ASSERT_EQ(info.other_sensors.size(), 2);
  for (int other = 0; other < 2; ++other) {
    const Pose& found = info.other_sensors[other].vehicle_from_sensor;
    const Pose truth = scene.other_sensors[other].VehicleFromSensor();
    EXPECT_LT(Norm(found.position - truth.position), 0.02);
    EXPECT_LT(Norm(TurnBetween(truth, found)), Radians(0.2));
    EXPECT_GT(batches[other + 1], 20);
  }
}

TEST_F(CaptureRigTest, AChosenSensorIsPlayedAlone) {
  Play({.sensor = "192.168.1.2"});
  EXPECT_EQ(info.other_sensors.size(), 0);
  EXPECT_THAT(warnings, ::testing::IsEmpty());
}

TEST_F(CaptureRigTest, ASensorIsLeftOutBetweenBareWalls) {
  scene.other_sensors.pop_back();
  scene.actors.clear();
  scene.solids = {sim::Wall({-200, 5}, {200, 5}), sim::Wall({-200, -9}, {200, -9}, 6)};
  Play();
  ExpectOtherIsLeftOut("mount");
}

TEST_F(CaptureRigTest, ASensorIsLeftOutInAYardThatLooksTheSameTurnedRound) {
  scene = {.duration_s = 0.4, .sensor = scene.sensor, .other_sensors = {scene.sensor}};
  scene.other_sensors[0].position_m = {1, 0.5};
  for (const double side : {-1, 1}) {
    scene.solids.push_back(sim::Wall({-12, 7 * side}, {12, 7 * side}, 6));
    scene.solids.push_back(sim::Wall({12 * side, -7}, {12 * side, 7}, 6));
  }
  Play();
  ExpectOtherIsLeftOut("180 degrees apart fit about equally well");
}

// Turned round, the street behind looks much like the street ahead.
TEST_F(CaptureRigTest, ASensorThatSharesNoViewIsLeftOut) {
  scene.sensor.field_of_view_rad = Radians(160);
  scene.other_sensors = {scene.sensor};
  scene.other_sensors[0].position_m = {-2, 0};
  scene.other_sensors[0].yaw_rad = kPi;
  Play();
  ExpectOtherIsLeftOut("mount");
}

}  // namespace
}  // namespace sightline::calibration

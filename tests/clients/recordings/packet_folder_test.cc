#include "clients/recordings/packets/packet_folder.h"

#include <gmock/gmock.h>

#include "clients/simulator/scenarios.h"
#include "clients/simulator/simulated_drive.h"
#include "tests/support/scratch_folder.h"

namespace sightline {
namespace {

using testing::HasSubstr;

sim::Scene ShortScene() {
  return {.duration_s = 0.1,
          .ego = {.motion = sim::Cruise({3, 4}, 1, 10), .shape = {.front_m = 3.1}}};
}

// What was played, in order. A pose's bytes are those of its matrix.
struct Played {
  std::vector<std::pair<TimeNs, std::string>> records;
  absl::Status status;
};

Played PlayAll(Recording* recording) {
  Played played;
  Record record;
  absl::StatusOr<bool> more;
  while ((more = recording->Next(&record)).value_or(false)) {
    if (const auto* pose = std::get_if<TimedPose>(&record)) {
      const PoseMatrix m = ToMatrix(pose->world_from_vehicle);
      played.records.emplace_back(pose->time,
                                  std::string(reinterpret_cast<const char*>(m.data()), sizeof(m)));
      continue;
    }
    for (const Packet& packet : std::get<PacketBatch>(record)) {
      played.records.emplace_back(packet.arrival_time, packet.payload);
    }
  }
  played.status = more.status();
  return played;
}

class PacketFolderTest : public testing::Test {
 protected:
  absl::Status Write() const {
    sim::SimulatedDrive drive(ShortScene());
    return WritePacketFolder(&drive, folder.path());
  }

  test::ScratchFolder folder;
};

TEST_F(PacketFolderTest, ARigIsWrittenWithARigFileAndPlaysEachSensorsPackets) {
  sim::Scene scene = sim::BumperScene();
  scene.duration_s = 0.1;
  sim::SimulatedDrive written(scene);
  ASSERT_EQ(WritePacketFolder(&written, folder.path()), absl::OkStatus());
  const std::unique_ptr<Recording> recording = OpenRecording(folder.path()).value();
  const RecordingInfo& info = recording->info();
  EXPECT_EQ(info.sensor_name, "roof");
  EXPECT_EQ(info.vehicle.rear_m, scene.ego.shape.rear_m);
  ASSERT_EQ(info.other_sensors.size(), 2);
  EXPECT_EQ(info.other_sensors[1].name, "rear_right");
  EXPECT_EQ(info.other_sensors[1].model, "VLP-16");
  EXPECT_NEAR(Heading(info.other_sensors[1].vehicle_from_sensor), Radians(-135), 1e-5);

  sim::SimulatedDrive drive(scene);
  Played played = PlayAll(recording.get());
  Played expected = PlayAll(&drive);
  std::ranges::sort(played.records);
  std::ranges::sort(expected.records);
  EXPECT_TRUE(played.records == expected.records);
  EXPECT_THAT(Write().ToString(), testing::HasSubstr("holds a rig"));
}

TEST_F(PacketFolderTest, PlaysExactlyWhatWasWritten) {
  ASSERT_TRUE(Write().ok());
  const std::unique_ptr<Recording> recording = OpenRecording(folder.path()).value();
  sim::SimulatedDrive drive(ShortScene());
  EXPECT_EQ(recording->info().calibration, drive.info().calibration);
  const Played played = PlayAll(recording.get());
  EXPECT_TRUE(played.status.ok());
  EXPECT_GT(played.records.size(), 400);
  EXPECT_TRUE(played.records == PlayAll(&drive).records);
}

TEST_F(PacketFolderTest, OpensTheFirstVersionWithKeysThatItDoesNotKnow) {
  ASSERT_TRUE(Write().ok());
  folder.Write("manifest.txt",
               "sightline_recording: 1\nvehicle_front_m: 3\nvehicle_rear_m: 1\nvehicle_width_m: 2\n"
               "vehicle_height_m: 2.5\nsensor_model: HDL-64E\nweather: fine\n"
               "vehicle_from_sensor: 1 0 0 0.5 0 1 0 0 0 0 1 2\n");
  folder.Write("poses.csv", "time_ns,x,y,z,qw,qx,qy,qz\n5,1,2,3,1,0,0,0\n");
  const std::unique_ptr<Recording> recording = OpenRecording(folder.path()).value();
  EXPECT_EQ(recording->info().sensor_model, "HDL-64E");
  EXPECT_EQ(recording->info().vehicle.front_m, 3);
  EXPECT_EQ(recording->info().vehicle_from_sensor.position, (Vec3{0.5, 0, 2}));
  EXPECT_EQ(PlayAll(recording.get()).records.at(0).first, 5);
}

TEST_F(PacketFolderTest, PlaysACaptureUpToWhereItIsCutOff) {
  ASSERT_TRUE(Write().ok());
  folder.Write("packets.pcap", folder.Read("packets.pcap").substr(0, 100'000));
  const Played played = PlayAll(OpenRecording(folder.path()).value().get());
  EXPECT_GT(played.records.size(), 70);
  EXPECT_THAT(played.status.ToString(), HasSubstr("packets.pcap: is cut off"));
}

TEST_F(PacketFolderTest, ReplacesARecordingButNoOtherFiles) {
  ASSERT_TRUE(Write().ok());
  EXPECT_TRUE(Write().ok());
  folder.Remove("manifest.txt");
  EXPECT_THAT(Write().ToString(), HasSubstr("packets.pcap: would be overwritten"));
}

}  // namespace
}  // namespace sightline

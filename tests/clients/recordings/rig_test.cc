#include <gmock/gmock.h>

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "clients/recordings/rig/rig_file.h"
#include "tests/clients/recordings/made_files.h"
#include "tests/clients/recordings/played.h"
#include "tests/support/scratch_folder.h"

namespace sightline::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr char kTwoSensors[] = R"(vehicle: {front_m: 4.1, rear_m: 1.1, width_m: 2.0, height_m: 2.3}
poses: poses.txt
sensors:
  - {name: roof, source: roof, mount: [0.8, 0, 2.1, 0, 0, 1.6]}
  - name: left
    source: left
    mount: [1, 0.9, 0.6, 0.1, -0.7, 3]
)";

class RigTest : public ::testing::Test {
 protected:
  RigTest() {
    folder.Write("rig.yaml", kTwoSensors);
    folder.Write("poses.txt", "100 0 0 0 0 0 0 1\n100.21 1 0 0 0 0 0 1\n100.4 2 0 0 0 0 0 1\n");
  }

  void WriteScans(const std::string& source, const std::vector<double>& times_s) const {
    std::string times;
    for (size_t i = 0; i < times_s.size(); ++i) {
      folder.Write(absl::StrFormat("%s/%d.pcd", source, i), Pcd("binary"));
      absl::StrAppendFormat(&times, "%.3f\n", times_s[i]);
    }
    folder.Write(source + "/times.txt", times);
  }

  std::string ErrorWith(const std::string& from, const std::string& to) const {
    folder.Write("rig.yaml", absl::StrReplaceAll(kTwoSensors, {{from, to}}));
    const absl::StatusOr<Rig> rig = ReadRigFile(folder.path());
    return (rig.ok() ? CheckOtherMounts(*rig) : rig.status()).ToString();
  }

  static std::string SensorsOf(const Played& played) {
    std::string sensors;
    for (const PointCloud& cloud : played.clouds) absl::StrAppend(&sensors, cloud.sensor);
    return sensors;
  }

  ScratchFolder folder;
};

TEST_F(RigTest, AWrongFileIsRefusedWithLineAndKey) {
  const std::vector<std::array<std::string, 3>> cases = {
      {"poses:", "pose:", ":2: pose: unknown key; did you mean poses?"},
      {"sensors:", "Sensors:", ":3: Sensors: unknown key; did you mean sensors?"},
      {"source: left", "sorce: left", ":6: sorce: unknown key; did you mean source?"},
      {"source: left", "source: a\n    source: b", ":7: source: is given twice"},
      {"source: left", "source:", ":6: source: has no value"},
      {"name: left", "name: roof", ":5: name: roof is also the name of the sensor in line 4"},
      {"name: left", "name: ../up", ":5: name: \"../up\" must be 1 to 32"},
      {"-0.7, 3]", "-0.7, 90]", ":7: mount: 90 is over a full turn"},
      {"[1, 0.9,", "[1000, 900,", ":7: mount: 1000 is too far"},
      {"[1, 0.9,", "[1, 0,9,", ":7: mount: must be a list of six"},
      {"[1, 0.9,", "[1, nan,", ":7: mount: \"nan\" is not a number"},
      {"mount: [1, 0.9, 0.6, 0.1, -0.7, 3]", "", ":5: mount: is missing for left"},
      {"width_m: 2.0", "width_m: 200", ":1: vehicle: vehicle.width_m"},
      {"width_m: 2.0, ", "", ":1: width_m: is missing"},
      {"poses: poses.txt", "sightline_rig: 2\nradars: 1", ":2: sightline_rig: is \"2\""},
      {"poses: poses.txt", "---", ":3: ---: a rig file holds one"},
      {"1.6]}", "1.6}", ":4: not YAML"},
      {kTwoSensors, "", ":1: sensors: is missing"},
      {kTwoSensors, "sensors: []", ":1: sensors: must be a list"}};
  for (const auto& [from, to, error] : cases)
    EXPECT_THAT(ErrorWith(from, to), HasSubstr("rig.yaml" + error));

  std::string many = "sensors:\n";
  for (int i = 0; i < kMaxSensors; ++i) many += "  - {mount: [0, 0, 0, 0, 0, 0]}\n";
  EXPECT_EQ(ErrorWith(kTwoSensors, many), "OK");
  EXPECT_THAT(ErrorWith(kTwoSensors, many + "  - {}"), HasSubstr(":10: sensors: lists 9"));
}

TEST_F(RigTest, WhatIsWrittenElsewhereReadsTheSame) {
  folder.Write("rig.yaml", "\xEF\xBB\xBF" + absl::StrReplaceAll(kTwoSensors, {{"\n", "\r\n"}}));
  WriteScans("roof", {100.1});
  Rig rig = ReadRigFile(folder.path()).value();
  rig.sensors[1].source = "a, b: {c} #d";
  ASSERT_EQ(WriteRigFile(rig, folder.path() / "new/car.yaml"), absl::OkStatus());
  EXPECT_TRUE(folder.Read("new/car.yaml").starts_with("sightline_rig: 1\n"));

  const Rig copy = ReadRigFile(folder.path() / "new/car.yaml").value();
  EXPECT_EQ(copy.poses, "../poses.txt");
  EXPECT_EQ(copy.vehicle.value().rear_m, 1.1);
  EXPECT_EQ(copy.sensors.at(0).source, "../roof");
  EXPECT_EQ(copy.sensors.at(1).source, rig.sensors[1].source);
  EXPECT_THAT(copy.sensors[1].mount.value(), ElementsAre(1, 0.9, 0.6, 0.1, -0.7, 3));
}

TEST(RigMountTest, ConvertsToAPoseAndBack) {
  for (const RigMount& mount : {RigMount{1, 2, 3, 3, -0.7, -2}, RigMount{0, 0, 1, 0, kPi / 2, 1}}) {
    EXPECT_THAT(MountOfPose(PoseOfMount(mount)),
                testing::Pointwise(testing::DoubleNear(1e-7), mount));
  }
}

TEST_F(RigTest, SensorsAreMergedByEndTimeWithTheFirstLastAmongEquals) {
  WriteScans("roof", {100.1, 100.2, 100.3});
  WriteScans("left", {100.05, 100.1, 100.205, 100.25, 100.35});
  const Played played = PlayAll(folder.path());
  EXPECT_EQ(played.error + played.warnings, "");
  EXPECT_EQ(SensorsOf(played), "11001101");
  EXPECT_EQ(played.order, "pccpccccpcc");
  EXPECT_EQ(played.info.sensor_name, "roof");
  EXPECT_EQ(played.info.vehicle_from_sensor.position.z, 2.1);
  EXPECT_EQ(played.info.vehicle.front_m, 4.1);
  EXPECT_FALSE(played.info.poses_of_sensor);
  EXPECT_EQ(played.info.other_sensors.at(0).name, "left");
  EXPECT_EQ(played.info.other_sensors[0].vehicle_from_sensor.position.y, 0.9);
}

TEST_F(RigTest, ACapturesSensorsAreChosenByTheirAddresses) {
  std::vector<std::string> frames;
  for (int n = 0; n < 60; ++n)
    frames.push_back(kEthernet + IpPackets(Vlp16Packet(n / 2), 201 + n % 2).front());
  folder.Write("rig.yaml", R"(sensors:
  - {source: "192.168.1.202:2368"}
  - {source: 192.168.1.201, mount: [0, 1, 0, 0, 0, 0]})");
  const Played played =
      PlayAll(folder.Write("two.pcap", Pcap(frames)), {.rig_file = folder.path() / "rig.yaml"});
  EXPECT_EQ(played.error + played.warnings, "");
  EXPECT_EQ(played.info.other_sensors.at(0).model, "VLP-16");
  EXPECT_EQ(std::ranges::count(played.packets, 1, &Packet::sensor), 30);
  EXPECT_EQ(played.packets.size(), 60);
  EXPECT_EQ(played.packets.front().sensor, 1);
}

// A high sensor, and a low one that looks back, on a vehicle whose ground frame tf knows.
class BagRigTest : public RigTest {
 protected:
  BagRigTest() {
    Fix("base_footprint", "top", {{1, 0, 2}});
    Fix("base_footprint", "rear", {{-1, 0, 0.5}, FromRollPitchYaw(0, 0, kPi)});
  }

  static TimeNs At(int time_ms) { return 100 * kNsPerSecond + time_ms * TimeNs{1'000'000}; }

  void Fix(const std::string& parent, const std::string& child, const Pose& pose) {
    messages.push_back(ros.Link("/tf_static", At(0), parent, child, pose));
  }

  void Publish(const std::string& topic, const std::string& frame, const std::vector<int>& times_ms,
               size_t points = 2) {
    for (const int time_ms : times_ms) {
      messages.push_back(ros.Scan(At(time_ms), frame, scan.Part(0, points)));
      messages.back().topic = topic;
    }
  }

  Played Play(const RecordingOptions& options = {}) const {
    return PlayAll(folder.Write("drive.mcap", Mcap(messages)), options);
  }

  const MessageMaker ros;
  const MadeScan scan = MadeScan::From();
  std::vector<MadeMessage> messages;
};

TEST_F(BagRigTest, EachLidarThatTfPlacesIsPlayedOnceAndTheHighestIsFirst) {
  Fix("top", "top_optics", {{0, 0, 0.036}});
  Fix("base_footprint", "camera_depth", {{2, 0, 3}});
  Publish("/a_rear", "rear", {50, 150, 250});
  Publish("/top/filtered", "top_optics", {0, 100, 200}, 1);
  Publish("/top/raw", "top", {0, 100, 200}, 3);
  Publish("/merged", "base_footprint", {0, 100, 200}, 5);
  Publish("/stereo", "camera_depth", {0, 100, 200});
  Publish("/loose", "unplaced", {0, 100, 200});
  const Played played = Play();
  EXPECT_TRUE(WarnsOnlyOf(played, "/loose is left out, since tf does not fix")) << played.warnings;
  EXPECT_EQ(SensorsOf(played), "010101");
  EXPECT_EQ(played.clouds.at(0).points.size(), 3);
  EXPECT_EQ(played.info.sensor_name, "top");
  ASSERT_EQ(played.info.other_sensors.size(), 1);
  EXPECT_EQ(played.info.other_sensors[0].name, "rear");
  const Vec3 ahead = played.info.other_sensors[0].vehicle_from_sensor * Vec3{1, 0, 0};
  EXPECT_LT(Norm(ahead - Vec3{-2, 0, 0.5}), 1e-9);

  EXPECT_EQ(SensorsOf(Play({.topic = "/a_rear"})), "000");
  EXPECT_THAT(Play({.one_sensor = true}).error, HasSubstr("choose with --topic"));
  EXPECT_THAT(Play({.vehicle_from_sensor = Pose()}).error, HasSubstr("choose with --topic"));
}

TEST_F(BagRigTest, SensorsThatShareATopicAreToldApartByTheirFrames) {
  Publish("/points", "rear", {0, 100, 200});
  Publish("/points", "top", {50, 150, 250});
  const Played played = Play();
  EXPECT_EQ(played.error + played.warnings, "");
  EXPECT_EQ(SensorsOf(played), "010101");
  EXPECT_EQ(played.info.sensor_name, "rear");

  // A new mount for the first moves the other with it.
  const Pose raised = {{-1, 0, 1.5}, FromRollPitchYaw(0, 0, kPi)};
  const Pose top =
      Play({.vehicle_from_sensor = raised}).info.other_sensors.at(0).vehicle_from_sensor;
  EXPECT_LT(Norm(top.position - Vec3{1, 0, 3}), 1e-9);
}

TEST_F(BagRigTest, ARigFileChoosesTopicsAndFrames) {
  Publish("/points", "rear", {0, 100, 200});
  Publish("/points", "top", {50, 150});
  const std::string rig = R"(sensors:
  - {name: a, source: /points, frame: top}
  - {name: b, source: /points, frame: rear, mount: [0, 1, 0, 0, 0, 0]})";
  const Played played = Play({.rig_file = folder.Write("rig.yaml", rig)});
  EXPECT_EQ(played.error + played.warnings, "");
  EXPECT_EQ(SensorsOf(played), "10101");
  EXPECT_EQ(played.info.other_sensors.at(0).vehicle_from_sensor.position, (Vec3{1, 1, 2}));
  folder.Write("rig.yaml", absl::StrReplaceAll(rig, {{"rear", "back"}}));
  EXPECT_THAT(Play({.rig_file = folder.path() / "rig.yaml"}).error,
              HasSubstr("/points has no frame back, but rear, top"));
}

TEST_F(BagRigTest, AStrayStampOrARestartKeepsTheSensorsTogether) {
  const auto play = [&](const std::vector<int>& top_ms, const std::vector<int>& rear_ms) {
    messages.resize(2);
    Publish("/top", "top", top_ms);
    Publish("/rear", "rear", rear_ms);
    for (size_t i = 2; i < messages.size(); ++i)
      messages[i].receive_time = At(100 * ((i - 2) % top_ms.size()));
    return SensorsOf(Play());
  };
  EXPECT_EQ(play({0, 100, 200, 300, 400, 500}, {50, 150, 90'000, 350, 450, 550}), "010110010101");
  EXPECT_EQ(play({5000, 5100, 5200, 0, 100, 200}, {5050, 5150, 5250, 50, 150, 250}),
            "010101010101");
}

TEST_F(RigTest, AFaultOfOneSourceNamesItsLine) {
  WriteScans("roof", {100.1, 100.2});
  EXPECT_THAT(PlayAll(folder.path()).error, HasSubstr("rig.yaml:5: source: "));
  WriteScans("left", {0.1, 0.2});
  EXPECT_TRUE(WarnsOnlyOf(PlayAll(folder.path()), "sensor left: its data begin 100 s before"));
  EXPECT_THAT(PlayAll(folder.path(), {.vehicle_from_sensor = Pose()}).error,
              HasSubstr("--mount is for a single sensor"));
}

}  // namespace
}  // namespace sightline::test

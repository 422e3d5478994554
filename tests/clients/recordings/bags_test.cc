// Bags and captures as real drivers, recorders and converters write them.

#include <gmock/gmock.h>

#include <cstdint>
#include <string>
#include <vector>

#include "tests/clients/recordings/made_files.h"
#include "tests/clients/recordings/played.h"
#include "tests/support/made_sensors.h"
#include "tests/support/scratch_folder.h"

namespace sightline::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

using Messages = std::vector<MadeMessage>;

constexpr TimeNs At(int time_ms) { return 100 * kNsPerSecond + time_ms * TimeNs{1'000'000}; }

class BagsTest : public ::testing::Test {
 protected:
  Played PlayFile(const std::string& bytes, const RecordingOptions& options = {}) const {
    return PlayAll(folder.Write("recording", bytes), options);
  }
  Played Play(const Messages& messages, const RecordingOptions& options = {}) const {
    return PlayFile(Mcap(messages), options);
  }

  Messages Clouds(const std::vector<int>& times_ms) const {
    Messages messages;
    for (const int time_ms : times_ms)
      messages.push_back(ros.Scan(At(time_ms), "lidar", scan.Part(0, 1)));
    return messages;
  }

  static std::vector<int> TimesMs(const Played& played) {
    std::vector<int> times_ms;
    for (const PointCloud& cloud : played.clouds)
      times_ms.push_back((cloud.start_time - At(0)) / 1'000'000);
    return times_ms;
  }

  const MessageMaker ros;
  const MadeScan scan = MadeScan::From();
  ScratchFolder folder;
};

TEST_F(BagsTest, BunchedStampsGoBackOnTheBeat) {
  const std::vector<int> beat = {0, 100, 200, 300, 400, 500, 600, 700, 800};
  for (const std::vector<int>& stamps :
       std::vector<std::vector<int>>{{0, 100, 200, 597, 598, 599, 600, 700, 800},
                                     {0, 100, 200, 518, 519, 520, 600, 700, 800},
                                     {0, 100, 200, 300, 400, 500, 798, 799, 800}}) {
    const Played played = Play(Clouds(stamps));
    EXPECT_EQ(TimesMs(played), beat);
    EXPECT_TRUE(WarnsOnlyOf(played, "back on the sensor's beat")) << played.warnings;
  }
}

TEST_F(BagsTest, JitterLossesAndKeyFramesKeepTheirStamps) {
  for (const std::vector<int>& stamps :
       std::vector<std::vector<int>>{{0, 149, 200, 345, 401, 500},
                                     {0, 100, 200, 600, 700, 800},
                                     {0, 900, 1800, 4000, 4100, 4200, 5100}}) {
    const Played played = Play(Clouds(stamps));
    EXPECT_EQ(TimesMs(played), stamps);
    EXPECT_EQ(played.warnings, "");
  }
}

TEST_F(BagsTest, OfTwoSensorsOnOneTopicOneIsPlayed) {
  const Played one_frame = Play(Clouds({0, 1, 100, 101, 200, 201, 300, 301}));
  EXPECT_EQ(TimesMs(one_frame), (std::vector{0, 100, 200, 300}));
  EXPECT_TRUE(WarnsOnlyOf(one_frame, "several sensors"));

  Messages messages = Clouds({0, 100, 200});
  for (const int time_ms : {50, 150}) messages.push_back(ros.Scan(At(time_ms), "rear", scan));
  const Played two_frames = Play(messages);
  EXPECT_EQ(TimesMs(two_frames), (std::vector{0, 100, 200}));
  EXPECT_TRUE(WarnsOnlyOf(two_frames, "the frames lidar and rear"));
}

TEST_F(BagsTest, PartsOfATurnAreJoinedButALimitedViewIsNot) {
  for (const int parts : {2, 3}) {
    const size_t count = scan.points.size() / parts;
    Messages all;
    Messages first_only;
    for (int i = 0; i < 3 * parts; ++i) {
      MadeScan part = scan.Part(i % parts * count, count);
      const float first_s = part.points[0][5];
      for (std::vector<float>& point : part.points) point[5] -= first_s;
      all.push_back(ros.Scan(At(100 * i / parts), "lidar", part));
      if (i % parts == 0) first_only.push_back(all.back());
    }
    const Played played = Play(all);
    EXPECT_EQ(TimesMs(played), (std::vector{0, 100, 200}));
    EXPECT_EQ(scan.DistanceTo(played.clouds.at(1)), 0);
    EXPECT_NEAR(played.clouds[1].end_time, At(200), 1e6);
    EXPECT_EQ(played.warnings, "");
    EXPECT_EQ(TimesMs(Play(first_only)), (std::vector{0, 100, 200}));
  }
}

TEST_F(BagsTest, CloudsInTheWorldFrameAreMovedBackUnlessTheyOnlyBearItsName) {
  const auto pose_at = [](int time_ms) { return Pose{{6 + 0.01 * time_ms, 1, 1.8}}; };
  for (const char* pose_topic : {"/odometry", "/tf"}) {
    for (const bool moved : {true, false}) {
      Messages messages;
      for (const int time_ms : {-50, 50, 150})
        messages.push_back(ros.Link(pose_topic, At(time_ms), "odom", "body", pose_at(time_ms)));
      const MadeScan seen = MadeScan::From(pose_at(100).position);
      for (const int time_ms : {100, 900})
        messages.push_back(ros.Scan(At(time_ms), "odom", moved ? seen.Moved(pose_at(100)) : seen));
      const Played played = Play(messages, {.no_poses = !moved});
      ASSERT_EQ(played.clouds.size(), 1) << played.error << played.warnings;
      EXPECT_LT(seen.DistanceTo(played.clouds[0]), 1e-4);
      EXPECT_EQ(played.poses.size(), moved ? 3 : 0);
      EXPECT_THAT(played.warnings,
                  AllOf(HasSubstr("has no pose at its time"), Not(HasSubstr("does not link"))));
    }
  }
  EXPECT_TRUE(WarnsOnlyOf(Play({ros.Scan(At(0), "map", scan)}), "map, a world frame"));
}

TEST_F(BagsTest, CloudsInTheBaseFrameAreMovedToTheSensorOfTf) {
  const Pose mount = {{1, 0, 1.8}, FromRollPitchYaw(0, 0, 2)};
  Messages messages = {ros.Scan(At(0), "base_link", scan.Moved(mount)),
                       ros.Link("/odom", At(0), "odom", "base_link", {}),
                       ros.Link("/odom", At(10), "odom", "base_link", {{5, 0, 0}})};
  EXPECT_TRUE(WarnsOnlyOf(Play(messages), "give the sensor's place with --mount"));
  const auto expect_at_sensor = [&](const Played& played) {
    EXPECT_LT(scan.DistanceTo(played.clouds.at(0)), 1e-4);
    EXPECT_LT(Norm(played.poses.at(1).world_from_vehicle.position - Vec3{6, 0, 1.8}), 1e-9);
    EXPECT_TRUE(played.info.poses_of_sensor);
    return played.warnings;
  };
  EXPECT_THAT(expect_at_sensor(Play(messages, {.vehicle_from_sensor = mount})),
              HasSubstr("moved to the sensor at --mount"));
  messages.push_back(ros.Link("/tf_static", At(0), "base_link", "gps", {{0, 0, 2.5}}));
  messages.push_back(ros.Link("/tf_static", At(0), "base_link", "lidar_top", mount));
  EXPECT_EQ(expect_at_sensor(Play(messages)), "");
  messages.push_back(ros.Link("/tf_static", At(0), "base_link", "lidar_rear", {{-1, 1, 2}}));
  EXPECT_THAT(expect_at_sensor(Play(messages)),
              HasSubstr("start at lidar_top (tf offers lidar_rear, lidar_top)"));
  messages[0] = ros.Scan(At(0), "base_link", scan);
  EXPECT_EQ(scan.DistanceTo(Play(messages).clouds.at(0)), 0);
}

TEST_F(BagsTest, AJointIsPartOfTheSensorsPose) {
  for (const char* pose_topic : {"/odom", "/tf"}) {
    Messages messages = Clouds({0});
    for (int i = 0; i < 4; ++i) {
      messages.push_back(
          ros.Link(pose_topic, At(20 * i), "odom", "base_footprint", {{1.0 * i, 0, 0}}));
      if (i < 3)
        messages.push_back(ros.Link("/tf", At(20 * i + 10), "base_footprint", "lidar",
                                    {{0, 0, 2}, FromRollPitchYaw(0, 0, 0.2 * i)}));
    }
    const Played played = Play(messages);
    ASSERT_EQ(played.poses.size(), 4) << played.error;
    EXPECT_EQ(played.poses[2].world_from_vehicle.position, (Vec3{2, 0, 2}));
    EXPECT_NEAR(Heading(played.poses[2].world_from_vehicle), 0.3, 1e-6);
    EXPECT_TRUE(played.info.poses_of_sensor && !played.info.mount_known &&
                !played.info.attitude_known);
    EXPECT_TRUE(WarnsOnlyOf(played, "from base_footprint to lidar moves")) << played.warnings;

    std::erase_if(messages, [](const MadeMessage& message) {
      return message.data.find("odom") != std::string::npos;
    });
    EXPECT_FALSE(Play(messages).info.has_poses);
  }
}

TEST_F(BagsTest, AJointThatMovesOnlyLaterIsNamed) {
  Messages messages = Clouds({0});
  for (const int time_ms : {0, 3000, 6000, 9000}) {
    messages.push_back(ros.Link("/odom", At(time_ms), "odom", "base_link", {}));
    messages.push_back(
        ros.Link("/tf", At(time_ms), "base_link", "lidar", {{0, 0, time_ms < 9000 ? 2.0 : 3.0}}));
  }
  EXPECT_TRUE(WarnsOnlyOf(Play(messages), "from base_link to lidar begins to move"));
}

TEST_F(BagsTest, AConstantLinkFromTheWorldIsNoPoseButALongStandIs) {
  for (const char* topic : {"/tf_static", "/tf"}) {
    Messages messages = Clouds({0});
    for (const int time_ms : {0, 10'000, 20'000})
      messages.push_back(ros.Link(topic, At(time_ms), "map", "lidar", {}));
    const Played played = Play(messages);
    EXPECT_FALSE(played.info.has_poses);
    EXPECT_TRUE(WarnsOnlyOf(played, "from map to lidar does not change"));
    messages.push_back(ros.Link("/tf", At(30'000), "map", "lidar", {{1, 0, 0}}));
    if (topic == std::string("/tf")) {
      EXPECT_EQ(Play(messages).poses.size(), 4);
    }
  }
}

TEST_F(BagsTest, ABagWrittenTopicByTopicPlaysInTheOrderOfTime) {
  for (const MessageMaker maker : {MessageMaker{.cdr = false}, MessageMaker{.cdr = true}}) {
    Messages messages;
    for (int i = 0; i < 3; ++i)
      messages.push_back(maker.Scan(At(4000 * i + 1), "base_link", scan.Part(0, 1)));
    for (int i = 0; i < 3; ++i)
      messages.push_back(maker.Link("/odom", At(4000 * i), "odom", "base_link", {}));
    EXPECT_EQ(PlayFile(maker.cdr ? Mcap(messages, "zstd") : Ros1Bag(messages)).order, "pcpcpc");
    // With an index, a damaged length of a chunk costs only that chunk.
    std::string indexed =
        maker.cdr ? Mcap(messages, "zstd", Index::kAtEnd) : Ros1Bag(messages, "lz4", Index::kAtEnd);
    EXPECT_EQ(PlayFile(indexed).order, "pcpcpc");
    indexed.replace(maker.cdr ? indexed.find("zstd") - 36 : indexed.find("op=\5") - 8, 4,
                    Pack(~0U));
    EXPECT_EQ(PlayFile(indexed).order, "ppcpc");
  }
}

TEST_F(BagsTest, ThePartsInAFolderPlayInOrderWithoutMetadata) {
  const MessageMaker ros1 = {.cdr = false};
  folder.Write("one/drive_2024-01-01-10-00-00_9.bag",
               Ros1Bag({ros1.Tf("/tf_static", 1, "base_footprint", "lidar", {0, 0, 2}),
                        ros1.Cloud("/points", 100)}));
  folder.Write("one/drive_2024-01-01-10-01-00_10.bag.active",
               Ros1Bag({ros1.Cloud("/points", 101)}));
  folder.Write("two/a_0.db3.zstd", Compress("zstd", SqliteBag(Clouds({0}))));
  folder.Write("two/a_1.db3", SqliteBag(Clouds({1000})));
  folder.Write("two/a_1.db3.zstd", Compress("zstd", SqliteBag(Clouds({1000}))).substr(0, 20));
  folder.Write("new/0_a_2026_12_01-10_00_00.mcap", Mcap(Clouds({0})));
  folder.Write("new/1_a_2026_12_01-10_01_00.mcap", Mcap(Clouds({1000})));
  for (const char* name : {"one", "two", "new"}) {
    const Played played = PlayAll(folder.path() / name);
    EXPECT_EQ(TimesMs(played), (std::vector{0, 1000})) << name << played.error;
    EXPECT_EQ(played.warnings, "");
  }
  EXPECT_TRUE(PlayAll(folder.path() / "one").info.mount_known);
  folder.Write("two/a_3.db3", SqliteBag(Clouds({3000})));
  EXPECT_TRUE(WarnsOnlyOf(PlayAll(folder.path() / "two"), "part 2: is missing"));
  folder.Write("two/b_2.db3", SqliteBag(Clouds({0})));
  EXPECT_THAT(PlayAll(folder.path() / "two").error, HasSubstr("did you mean"));
}

TEST_F(BagsTest, ACutOffFilePlaysItsWholeRecords) {
  Messages messages;
  for (int i = 0; i < 6; ++i)
    messages.push_back(ros.Scan(At(100 * i), "lidar", MadeScan::From({1.0 * i, 0, 1.8})));
  for (const std::string& file : {SqliteBag(messages), Compress("zstd", SqliteBag(messages)),
                                  Compress("zstd", Mcap(messages))}) {
    const Played played = PlayFile(file.substr(0, file.size() * 13 / 20));
    EXPECT_EQ(played.clouds.size(), 3) << played.error;
    EXPECT_TRUE(WarnsOnlyOf(played, "recording: is cut off")) << played.warnings;
  }
}

TEST_F(BagsTest, SmallFilesThatExpandAreRefused) {
  const std::string zeros = Compress("zstd", std::string(16 << 20, '\0'));
  EXPECT_THAT(PlayFile(zeros).error, HasSubstr("holds no bag"));
  std::string database = Compress("zstd", SqliteBag({}));
  std::string chunks = "\x89MCAP0\r\n";
  const std::string chunk = Pack<TimeNs, TimeNs, uint64_t, int, int>(0, 0, 16 << 20, 0, 4) +
                            "zstd" + Pack(zeros.size()) + zeros;
  for (int i = 0; i < 100; ++i) {
    database += zeros;
    chunks += Pack<uint8_t>(6) + Pack(chunk.size()) + chunk;
  }
  for (const std::string& file : {database, chunks})
    EXPECT_THAT(PlayFile(file).error, HasSubstr("128 MiB plus 200 times its size"));
}

TEST_F(BagsTest, HesaiPacketsWithoutStampsEndWhenTheirMessageCame) {
  for (const char* model : {"Pandar40P", "XT32"}) {
    for (const bool as_arrays : {true, false}) {
      const MadeSensor& sensor = MadeSensorNamed(model);
      MadeMessage message = ros.HesaiScan({sensor.Packet(0, 1), sensor.Packet(100, 1)}, as_arrays);
      message.receive_time = At(0);
      const Played played =
          Play({message}, {.calibration_file = folder.Write("angles", sensor.Calibration())});
      ASSERT_EQ(played.packets.size(), 2) << played.error;
      EXPECT_EQ(played.packets[1].payload, sensor.Packet(100, 1));
      EXPECT_EQ(played.packets[1].arrival_time, At(0));
      EXPECT_NEAR(At(0) - played.packets[0].arrival_time, 1e5 * sensor.PacketUs(1), 1e3);
    }
  }
}

TEST_F(BagsTest, ASensorThatIsNotSupportedIsNamed) {
  const std::string ot128 = Pack(0x0401FFEE, 0x02800000) + std::string(853, '\0');
  const std::string bpearl = Pack(0x0A05AA55, 0xA050A55A) + std::string(1240, '\0');
  EXPECT_THAT(PlayFile(Pcap({kEthernet + IpPackets(ot128).front()})).error,
              AllOf(HasSubstr("Hesai with 128 lasers (protocol 1.4)"), HasSubstr("XT32M2X")));
  EXPECT_THAT(Play({ros.HesaiScan({ot128}, true)}).error,
              HasSubstr("/packets holds packets of a Hesai with 128"));
  EXPECT_THAT(Play({ros.RoboSenseScan({bpearl}, "", "")}).error,
              HasSubstr("/packets holds packets of a RoboSense other than a Helios"));
  EXPECT_THAT(Play({{"/raw", "livox_ros_driver/CustomMsg", ""}}).error,
              HasSubstr("/raw holds Livox's own clouds"));
}

TEST_F(BagsTest, AHeliosIsCalibratedByItsDevicePacketInEveryKindOfMessage) {
  const MadeSensor& sensor = MadeSensorNamed("32");
  const std::string data = sensor.Packet(0, 1);
  const std::string device = sensor.DevicePacket();
  const std::vector<std::vector<MadeMessage>> bags = {
      {ros.RoboSenseScan({data, device, data}, {0}, std::string(255, '\0') + Pack(1248))},
      {ros.RoboSenseScan({data, device, data}, "", Pack(1248))},
      {ros.RoboSenseScan({data, data}, "", ""), ros.RoboSenseInfo(device)},
      {ros.RslidarPacket(data), ros.RslidarPacket(device), ros.RslidarPacket(data)}};
  for (const std::vector<MadeMessage>& bag : bags) {
    const Played played = Play(bag);
    ASSERT_EQ(played.packets.size(), 2) << played.error;
    EXPECT_EQ(played.packets[1].payload, data);
    EXPECT_EQ(played.info.sensor_model, "Helios");
    EXPECT_EQ(played.info.calibration, sensor.Calibration());
  }
  EXPECT_THAT(Play({ros.RslidarPacket(data)}).error, HasSubstr("device packet (DIFOP)"));
}

TEST_F(BagsTest, ACaptureWaitsForTheDevicePacketOfItsOwnHelios) {
  const MadeSensor& sensor = MadeSensorNamed("32");
  std::vector<std::string> frames = {kEthernet +
                                     IpPackets(MadeSensorNamed("16P").DevicePacket(), 7).front()};
  frames.resize(900, kEthernet + IpPackets(sensor.Packet(0, 1)).front());
  frames.push_back(kEthernet + IpPackets(sensor.DevicePacket()).front());
  folder.Write("other.csv", MadeSensorNamed("XT32").Calibration().replace(26, 2, "14"));
  const Played played = PlayFile(Pcap(frames));
  EXPECT_EQ(played.packets.size(), 899) << played.error;
  EXPECT_EQ(played.info.calibration, sensor.Calibration());
  EXPECT_EQ(played.warnings, "");
  EXPECT_THAT(PlayFile(Pcap(frames), {.model = "Helios-16P"}).warnings,
              HasSubstr("16 lasers, but its device packet lists 32"));
}

TEST_F(BagsTest, ACalibrationThatIsPassedOverIsExplained) {
  folder.Write("recording.json", MadeSensorNamed("LEGACY").Calibration());
  const std::string packet = MadeSensorNamed("RNG15_RFL8_NIR8").Packet(0, 1);
  EXPECT_THAT(PlayFile(Pcap({kEthernet + IpPackets(packet).front()})).error,
              AllOf(HasSubstr("recording.json does not fit"), HasSubstr("in profile LEGACY")));
}

TEST_F(BagsTest, InterfacesOfAPcapngMayDiffer) {
  // Raw IP with a short snap length, whose times are in nanoseconds; and then Bluetooth.
  const std::string interfaces =
      Pack(1, 28, 101, 2000, 0x00010009, 9, 28) + Pack(1, 20, 187, 0, 20);
  std::string frame = IpPackets(Vlp16Packet(1)).front();
  const int frame_bytes = static_cast<int>(frame.size());
  frame.append(-frame.size() % 4, '\0');
  const int block_bytes = 32 + static_cast<int>(frame.size());
  const auto block = [&](int interface) {
    return Pack<int, int, int, uint32_t, uint32_t>(6, block_bytes, interface, At(5) >> 32,
                                                   static_cast<uint32_t>(At(5))) +
           Pack(frame_bytes, frame_bytes) + frame + Pack(block_bytes);
  };
  const Played played = PlayFile(Pcapng({kEthernet + IpPackets(Vlp16Packet(0)).front()}) +
                                 interfaces + block(2) + block(1));
  ASSERT_EQ(played.packets.size(), 2) << played.error;
  EXPECT_EQ(played.packets[0].arrival_time, At(0));
  EXPECT_EQ(played.packets[1].arrival_time, At(5));
  EXPECT_EQ(played.packets[1].payload, Vlp16Packet(1));
}

}  // namespace
}  // namespace sightline::test

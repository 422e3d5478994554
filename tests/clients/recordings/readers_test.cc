#include <gmock/gmock.h>

#include <cmath>
#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "tests/clients/recordings/made_files.h"
#include "tests/clients/recordings/played.h"
#include "tests/engine/sensors/made_packets.h"
#include "tests/support/scratch_folder.h"

namespace sightline::test {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr MessageMaker kRos1 = {.cdr = false};
constexpr MessageMaker kRos2 = {.cdr = true};

std::vector<std::string> Frames(int packets, const std::string& link = kEthernet, int host = 201) {
  std::vector<std::string> frames(packets);
  for (int i = 0; i < packets; ++i) frames[i] = link + IpPackets(Vlp16Packet(i), host).front();
  return frames;
}

std::vector<MadeMessage> Drive(const MessageMaker& ros) {
  return {ros.Tf("/tf_static", 1, "base_link", "/lidar", {1, 0, 2}),
          ros.Odometry("/odom", 5, {10, 0, 0}), ros.Cloud("/points", 5),
          ros.Odometry("/odom", 6, {20, 0, 0}), ros.Cloud("/points", 6)};
}

void ExpectMadeClouds(const Played& played, size_t count) {
  ASSERT_EQ(played.error, "");
  ASSERT_EQ(played.clouds.size(), count);
  const PointCloud& cloud = played.clouds.back();
  ASSERT_EQ(cloud.points.size(), 2);
  EXPECT_EQ((Vec3{cloud.points[1].x, cloud.points[1].y, cloud.points[1].z}), (Vec3{4, 5, 6}));
  EXPECT_THAT(cloud.rings, ElementsAre(7, 9));
}

class ReadersTest : public ::testing::Test {
 protected:
  Played Play(const std::string& bytes, const RecordingOptions& options = {}) const {
    return PlayAll(folder.Write("recording", bytes), options);
  }

  ScratchFolder folder;
};

TEST_F(ReadersTest, CapturesOfEveryLinkGiveTheSensorsPacketsOnly) {
  const std::string ip_type = kEthernet.substr(12);
  std::vector<std::string> mixed = Frames(3);
  mixed.insert(mixed.begin(), {kEthernet + IpPackets("position").front(), std::string(60, '\6')});
  for (const std::string& file : {Pcap(mixed), Pcapng(mixed),
                                  Pcap(Frames(3, std::string(12, 0) + Pack(0x05000081) + ip_type)),
                                  Pcap(Frames(3, std::string(14, 0) + ip_type), 113),
                                  Pcap(Frames(3, ip_type + std::string(18, 0)), 276)}) {
    const Played played = Play(file);
    ASSERT_EQ(played.packets.size(), 3) << played.error;
    EXPECT_EQ(played.packets[2].payload, Vlp16Packet(2));
    EXPECT_EQ(played.packets[2].arrival_time - played.packets[0].arrival_time, 2'000'000);
    EXPECT_EQ(played.info.sensor_model, "VLP-16");
    EXPECT_FALSE(played.info.has_poses || played.info.mount_known);
  }
}

TEST_F(ReadersTest, FragmentsAreJoinedInAnyOrderAndLossesAreReported) {
  const std::vector<std::string> parts = IpPackets(Vlp16Packet(1), 201, 512);
  std::vector<std::string> frames;
  for (const int part : {2, 0, 0, 1, /*and of the next datagram only*/ 0})
    frames.push_back(kEthernet + parts[part]);
  const Played played = Play(Pcap(frames) + "cut");
  ASSERT_EQ(played.packets.size(), 1);
  EXPECT_EQ(played.packets[0].payload, Vlp16Packet(1));
  EXPECT_THAT(played.warnings, AllOf(HasSubstr("1 datagrams lack"), HasSubstr("is cut off")));
  EXPECT_EQ(played.error, "");
}

TEST_F(ReadersTest, SeveralSensorsAreListedAndOneIsChosen) {
  std::vector<std::string> frames = Frames(2);
  frames.push_back(Frames(1, kEthernet, 202).front());
  EXPECT_THAT(Play(Pcap(frames)).error,
              HasSubstr("--sensor among 192.168.1.201:2368 (VLP-16), 192.168.1.202:2368"));
  EXPECT_EQ(Play(Pcap(frames), {.sensor = "192.168.1.202"}).packets.size(), 1);
}

TEST_F(ReadersTest, ACalibrationIsAskedForOrFoundBesideTheCapture) {
  const std::string capture = Pcap({kEthernet + IpPackets(Hdl64ePacket()).front()});
  folder.Write("other.yaml", "speed: 3\n");
  EXPECT_THAT(Play(capture).error, AllOf(HasSubstr("db.xml"), HasSubstr("--calibration")));
  folder.Write("unit.yaml", MakeCalibration());
  EXPECT_EQ(Play(capture).info.calibration, MakeCalibration());
  EXPECT_THAT(Play(capture).info.description, HasSubstr("unit.yaml"));
}

TEST_F(ReadersTest, EveryKindOfBagGivesTheSameCloudsAndPoses) {
  std::vector<MadeMessage> packed = Drive(kRos2);
  for (MadeMessage& message : packed) message.data = Compress("zstd", message.data);
  for (const std::string& file :
       {Ros1Bag(Drive(kRos1)), Ros1Bag(Drive(kRos1), "bz2"), Ros1Bag(Drive(kRos1), "lz4"),
        Mcap(Drive(kRos2)), Mcap(Drive(kRos2), "lz4"), Mcap(Drive(kRos2), "zstd"),
        SqliteBag(Drive(kRos2)), SqliteBag(packed), Compress("zstd", SqliteBag(Drive(kRos2)))}) {
    const Played played = Play(file);
    ExpectMadeClouds(played, 2);
    ASSERT_EQ(played.poses.size(), 2);
    EXPECT_EQ(played.poses[1].time, played.clouds[1].end_time);
    EXPECT_EQ(played.poses[1].world_from_vehicle.position, (Vec3{21, 0, 2}));
    EXPECT_TRUE(played.info.poses_of_sensor && !played.info.mount_known);
    EXPECT_EQ(played.warnings, "");
  }
  ExpectMadeClouds(Play(kRos2.Cloud("", 1).data), 1);
}

TEST_F(ReadersTest, ASplitBagGoesOnAfterAMissingFile) {
  folder.Write("a.db3.zstd", Compress("zstd", SqliteBag({kRos2.VelodyneScan(1)})));
  folder.Write("c.db3", SqliteBag({kRos2.VelodyneScan(2)}));
  folder.Write(
      "metadata.yaml",
      "rosbag2_bagfile_information:\r\n  relative_file_paths: [old/a.db3.zstd, b.db3, c.db3]");
  const Played played = PlayAll(folder.path());
  ASSERT_EQ(played.packets.size(), 4) << played.error;
  EXPECT_EQ(played.packets[3].payload, Vlp16Packet(1));
  EXPECT_EQ(played.packets[3].arrival_time, 2 * kNsPerSecond + 1);
  EXPECT_THAT(played.warnings, HasSubstr("b.db3: is missing"));
}

TEST_F(ReadersTest, TfGivesPosesAndWithAFootprintTheMount) {
  const Played played =
      Play(Mcap({kRos2.Tf("/tf_static", 1, "base_link", "lidar", {1, 0, 1.5}),
                 kRos2.Tf("/tf_static", 1, "base_link", "base_footprint", {0, 0, -0.5}),
                 kRos2.Tf("/tf", 5, "map", "odom", {100, 0, 0}),
                 kRos2.Tf("/tf", 5, "odom", "base_link", {7, 0, 0.5}), kRos2.Cloud("/points", 5)}));
  EXPECT_TRUE(played.info.mount_known && !played.info.poses_of_sensor);
  EXPECT_EQ(played.info.vehicle_from_sensor.position, (Vec3{1, 0, 2}));
  ASSERT_EQ(played.poses.size(), 1);
  EXPECT_EQ(played.poses[0].world_from_vehicle.position, (Vec3{7, 0, 0}));
}

TEST_F(ReadersTest, SeveralTopicsAreListedAndOneIsChosen) {
  std::vector<MadeMessage> messages = Drive(kRos1);
  messages.insert(messages.end(), {kRos1.VelodyneScan(1), kRos1.PoseStamped(5, {3, 0, 0}),
                                   kRos1.PoseStamped(6, {})});
  const std::string bag = Ros1Bag(messages);
  EXPECT_THAT(Play(bag).error, HasSubstr("--topic among: /packets, /points"));
  EXPECT_THAT(Play(bag, {.topic = "points"}).error, HasSubstr("--pose-topic among: /odom, /pose"));
  const Played played = Play(bag, {.topic = "/packets", .pose_topic = "/pose"});
  EXPECT_EQ(played.packets.size(), 2);
  EXPECT_EQ(played.poses.at(0).world_from_vehicle.position, (Vec3{4, 0, 2}));
}

TEST_F(ReadersTest, LengthsThatLieCostOnlyTheirRecord) {
  std::vector<MadeMessage> messages = {kRos1.Cloud("/points", 1), kRos1.Cloud("/points", 2)};
  messages[0].data.replace(messages[0].data.find("lidar") + 5, 4, Pack(~0U));  // The height.
  const Played played = Play(Ros1Bag(messages) + Pack(~0U));
  ExpectMadeClouds(played, 1);
  EXPECT_THAT(played.warnings, AllOf(HasSubstr("4294967295 points"), HasSubstr("is cut off")));
}

TEST_F(ReadersTest, PcdFilesReadTheSameInEveryEncoding) {
  for (const char* encoding : {"ascii", "binary", "binary_compressed"})
    ExpectMadeClouds(Play(Pcd(encoding)), 1);
  std::string utf16 = "\xFF\xFE";
  for (const char c : Pcd("ascii")) utf16 += Pack<char16_t>(c);
  ExpectMadeClouds(Play(utf16), 1);
  EXPECT_THAT(Play(Pcd("ascii") + "1 2\n").warnings, HasSubstr("line 13: holds 2 numbers"));
  EXPECT_THAT(Play(Pcd("binary").substr(0, Pcd("binary").size() - 1)).warnings,
              HasSubstr("cut off after 1 of 2"));
}

TEST_F(ReadersTest, PointTimesGiveTheTurnAlsoForHalfAView) {
  std::string pcd =
      "FIELDS x y z intensity t\nSIZE 4 4 4 2 4\nTYPE F F F U U\nPOINTS 500\nDATA binary\n";
  for (int i = 0; i < 500; ++i) {
    const Vec2 place = 10 * Direction(1 + i * kPi / 500);
    pcd += Pack<float, float, float, uint16_t, int>(place.x, place.y, 0, 600, i * 100'000);
  }
  const PointCloud cloud = PlayAll(folder.Write("1700000000.5.pcd", pcd)).clouds.at(0);
  EXPECT_EQ(cloud.start_time, 1'700'000'000'500'000'000);
  EXPECT_NEAR(ToSeconds(cloud.end_time - cloud.start_time), 0.1, 1e-4);
  EXPECT_NEAR(cloud.start_azimuth_rad, 1, 1e-3);
  EXPECT_FALSE(cloud.clockwise);
  EXPECT_FLOAT_EQ(cloud.points[0].intensity, 0.25);
}

TEST_F(ReadersTest, PoseFilesOfEveryFormGiveTheSamePoses) {
  folder.Write("9.bin", Pack(1.F, 0.F, 0.F, 0.F));
  folder.Write("10.bin", Pack(2.F, 0.F, 0.F, 0.F));
  for (const char* text :
       {"# timestamp tx ty tz qx qy qz qw\n0 0 0 0 0 0 0 1\n0.1 2.5 0 0 0 0 1 0\n",
        "1 0 0 0 0 1 0 0 0 0 1 0\n-1 0 0 2.5 0 -1 0 0 0 0 1 0\n",
        "Drive 7\r\nYaw;Time;X;Y;Z;note\r\n0;0;0;0;0;a\r\n3,14159;0,1;2,5;0;0;b\r\n",
        "#time_ns,x,y,z,qw,qx,qy,qz\n0,0,0,0,1,0,0,0\n100000000,2.5,0,0,0,0,0,1"}) {
    const Played played = PlayAll(folder.path(), {.pose_file = folder.Write("poses", text)});
    ASSERT_EQ(played.poses.size(), 2) << text << played.error << played.warnings;
    EXPECT_EQ(played.clouds.at(1).points.at(0).x, 2);
    EXPECT_EQ(played.poses[1].time, played.clouds[1].end_time);
    EXPECT_EQ(played.poses[1].world_from_vehicle.position.x, 2.5);
    EXPECT_NEAR(std::abs(Heading(played.poses[1].world_from_vehicle)), kPi, 1e-4);
    EXPECT_TRUE(played.info.has_poses && played.info.poses_of_sensor);
  }
  EXPECT_THAT(PlayAll(folder.path(),
                      {.pose_file = folder.Write("poses", "t,a,b,c,w,i,j,k\n0,0,0,0,1,0,0,0")})
                  .error,
              HasSubstr("line 2: the header above must name"));
}

TEST_F(ReadersTest, DamageAnywhereKeepsThePromises) {
  std::mt19937 random(1);
  for (const std::string& file :
       {Pcap(Frames(2)), Pcapng(Frames(2)), Ros1Bag(Drive(kRos1)),
        Ros1Bag(Drive(kRos1), "bz2", Index::kAtEnd), Mcap(Drive(kRos2)),
        Mcap(Drive(kRos2), "lz4", Index::kAtEnd), SqliteBag(Drive(kRos2)), kRos2.Cloud("", 1).data,
        Pcd("ascii"), Pcd("binary"), Pcd("binary_compressed"),
        "ply\nformat binary_little_endian 1.0\nelement vertex 1\nproperty float x\nproperty float "
        "y\nproperty float z\nend_header\n" +
            Pack(1.F, 2.F, 3.F),
        MadeScan::From().Part(0, 200).Pcd("VIEWPOINT 1 2 3 1 0 0 0")}) {
    for (int round = 0; round < 200; ++round) {
      std::string damaged = file;
      for (int i = 0; i < 3; ++i) damaged[random() % file.size()] = static_cast<char>(random());
      if (round % 4 == 0) damaged.resize(random() % file.size());
      ASSERT_EQ(BrokenPromise(Play(damaged)), "") << "round " << round;
      ASSERT_EQ(BrokenPromise(PlayAll(folder.Write("scan", Pcd("binary")),
                                      {.pose_file = folder.path() / "recording"})),
                "");
    }
  }
}

}  // namespace
}  // namespace sightline::test

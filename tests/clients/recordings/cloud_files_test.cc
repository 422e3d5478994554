// Files of scans whose names, layout or fields are not what they seem.

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <random>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "clients/recordings/clouds/name_times.h"
#include "tests/clients/recordings/made_files.h"
#include "tests/clients/recordings/played.h"
#include "tests/support/scratch_folder.h"

namespace sightline::test {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr TimeNs kMillisecond = 1'000'000;

class CloudFilesTest : public ::testing::Test {
 protected:
  Played Play(const std::string& name, const std::string& bytes,
              const RecordingOptions& options = {}) const {
    return PlayAll(folder.Write(name, bytes), options);
  }

  // Three files, 0.1 s apart.
  Played PlayThrice(const MadeScan& each) const {
    for (const char* name : {"1700000000.0.pcd", "1700000000.1.pcd", "1700000000.2.pcd"})
      folder.Write(name, each.Pcd());
    return PlayAll(folder.path());
  }

  const MadeScan scan = MadeScan::From();
  ScratchFolder folder;
};

TEST_F(CloudFilesTest, TheWidthOfABinFileComesFromItsPointsInAnyOrder) {
  MadeScan shuffled = scan;
  std::ranges::shuffle(shuffled.points, std::mt19937(1));
  for (const MadeScan& made : {scan, scan.RingByRing(), shuffled, scan.Part(3600, 2400)}) {
    for (const int width : {3, 4, 5, 6, 8}) {
      const Played played = Play("0.bin", made.WithFields(width).Bytes());
      EXPECT_EQ(made.DistanceTo(played.clouds.at(0)), 0) << width;
      EXPECT_TRUE(width == 4 ? played.warnings.empty()
                             : WarnsOnlyOf(played, absl::StrFormat("show %d floats", width)))
          << played.warnings;
    }
  }
}

TEST_F(CloudFilesTest, ABinFileWhoseColumnsAreAllAlikeHoldsOnlyPositions) {
  std::mt19937 random(1);
  std::uniform_real_distribution<float> in_room_m(-3, 3);
  std::string bytes;
  for (int i = 0; i < 3 * 4000; ++i) bytes += Pack(in_room_m(random));
  EXPECT_EQ(Play("0.bin", bytes).clouds.at(0).points.size(), 4000);
}

TEST_F(CloudFilesTest, BinFilesOfNuScenesOfDoublesAndOfNoPoints) {
  const Played nuscenes = Play("a.pcd.bin", scan.WithFields(5).Bytes());
  EXPECT_EQ(nuscenes.warnings, "");
  EXPECT_EQ(nuscenes.clouds.at(0).rings.at(19), 3);

  std::string doubles;
  for (const std::vector<float>& p : scan.points)
    doubles += Pack<double, double, double>(p[0], p[1], p[2]);
  const Played played = Play("b.bin", doubles);
  EXPECT_EQ(scan.DistanceTo(played.clouds.at(0)), 0);
  EXPECT_TRUE(WarnsOnlyOf(played, "3 doubles")) << played.warnings;

  std::ranges::generate(doubles, std::mt19937(1));
  EXPECT_THAT(Play("c.bin", doubles).error, HasSubstr("holds no rows of floats"));
}

TEST_F(CloudFilesTest, AKittiSequenceMayHaveAnotherWidthAndRate) {
  for (const char* name : {"velodyne/0.bin", "velodyne/1.bin"})
    folder.Write(name, scan.WithFields(5).Bytes());
  const Played played = PlayAll(folder.path(), {.scan_period = 50 * kMillisecond});
  EXPECT_EQ(scan.DistanceTo(played.clouds.at(1)), 0);
  EXPECT_EQ(played.clouds[1].end_time, 50 * kMillisecond);
  EXPECT_THAT(played.warnings, HasSubstr("show 5 floats"));
}

TEST(NameTimesTest, ReadsTheUsualForms) {
  using Names = std::vector<std::filesystem::path>;
  for (const Names& names : std::vector<Names>{
           {"1700000000.85.pcd", "1700000001.05.pcd", "1700000001.25.pcd"},
           {"1700000000.850000000.pcd", "1700000001.50000000.pcd", "1700000001.250000000.pcd"},
           {"cloud_1700000000_850000.pcd", "cloud_1700000001_50000.pcd",
            "cloud_1700000001_250000.pcd"},
           {"7_1700000000850.ply", "8_1700000001050.ply", "9_1700000001250.ply"},
           {"2023-11-14-22-13-20-850.pcd", "2023-11-14-22-13-21-050.pcd",
            "2023-11-14-22-13-21-250.pcd"},
           {"20231114T221320.85.pcd", "20231114T221321.05.pcd", "20231114T221321.25.pcd"},
           {"n-2018-07-24-11-22-45+0800__1700000000850000.pcd.bin",
            "n-2018-07-24-11-22-45+0800__1700000001050000.pcd.bin",
            "n-2018-07-24-11-22-45+0800__1700000001250000.pcd.bin"}}) {
    EXPECT_THAT(internal::TimesInNames(names),
                ElementsAre(1'700'000'000'850 * kMillisecond, 1'700'000'001'050 * kMillisecond,
                            1'700'000'001'250 * kMillisecond))
        << names[0];
  }
  for (const Names& names : std::vector<Names>{{"99.9.pcd", "100.1.pcd"},
                                               {"99_900000000.pcd", "100_100000000.pcd"},
                                               {"99900000.pcd", "100100000.pcd"},
                                               {"os_99900000000.pcd", "os_100100000000.pcd"}}) {
    EXPECT_THAT(internal::TimesInNames(names),
                ElementsAre(99'900 * kMillisecond, 100'100 * kMillisecond))
        << names[0];
  }
  for (const Names& names :
       std::vector<Names>{{"0000000001.bin", "0000000002.bin"},
                          {"000100.pcd", "000200.pcd"},
                          {"1700000000_000001.pcd", "1700000000_000002.pcd"},
                          {"2023-11-14-22-13-20_0001.pcd", "2023-11-14-22-13-20_0002.pcd"},
                          {"1700000000.1.pcd", "map.pcd"}}) {
    EXPECT_THAT(internal::TimesInNames(names), IsEmpty()) << names[0];
  }
}

TEST_F(CloudFilesTest, FilesPlayInTheOrderOfTheirTimes) {
  folder.Write("1700000000.950000000.pcd", scan.Part(0, 1).Pcd());
  folder.Write("1700000001.50000000.pcd", scan.Part(0, 2).Pcd());
  folder.Write("1700000001.150000000.pcd", scan.Part(0, 3).Pcd());
  const Played played = PlayAll(folder.path());
  for (size_t i = 0; i < 3; ++i) EXPECT_EQ(played.clouds.at(i).points.size(), i + 1);
  EXPECT_EQ(played.warnings, "");
}

TEST_F(CloudFilesTest, AnAssumedRateIsNamedAndCanBeGiven) {
  for (const char* name : {"a.pcd", "b.pcd", "c.pcd"}) folder.Write(name, Pcd("binary"));
  EXPECT_TRUE(WarnsOnlyOf(PlayAll(folder.path()), "10 Hz is assumed"));
  const Played played = PlayAll(folder.path(), {.scan_period = 200 * kMillisecond});
  EXPECT_EQ(played.clouds.at(2).end_time, 400 * kMillisecond);
  EXPECT_EQ(played.warnings, "");
  EXPECT_THAT(Play("bag", Mcap({}), {.scan_period = 1}).error, HasSubstr("--rate is for folders"));
}

TEST_F(CloudFilesTest, ATimeFieldInNoUnitOfTimeIsScaledToTheStamps) {
  for (const double whole_turn : {1.0, 2 * kPi, 360.0, 2048.0}) {
    MadeScan shares = scan;
    for (std::vector<float>& point : shares.points) point[5] *= whole_turn / 0.1;
    const Played played = PlayThrice(shares);
    EXPECT_NEAR(played.clouds.at(1).end_time - played.clouds[1].start_time, 100 * kMillisecond,
                kMillisecond)
        << whole_turn;
    EXPECT_TRUE(WarnsOnlyOf(played, "the field time spans")) << played.warnings;
  }
}

TEST_F(CloudFilesTest, AStrayPointTimeIsSetAside) {
  const PointCloud sound = PlayThrice(scan).clouds.at(1);
  for (const float stray : {-0.05F, 0.16F, 0.9F, 3600.F, -1.7e9F}) {
    MadeScan made = scan;
    made.points[100][5] = stray;
    const Played played = PlayThrice(made);
    EXPECT_EQ(played.clouds.at(1).start_time, sound.start_time) << stray;
    EXPECT_EQ(played.clouds[1].end_time, sound.end_time) << stray;
    EXPECT_TRUE(WarnsOnlyOf(played, "far from that of the rest")) << played.warnings;
  }
}

TEST_F(CloudFilesTest, ASectorWithFewEchoesHasNoStrayTimes) {
  MadeScan sparse = scan.Part(0, 4000);
  for (size_t i = 4000; i < scan.points.size(); i += 100) sparse.points.push_back(scan.points[i]);
  EXPECT_EQ(PlayThrice(sparse).warnings, "");
}

TEST_F(CloudFilesTest, ASensorThatDoesNotSpinMayPauseWithinAScan) {
  MadeScan paused = scan;
  std::ranges::shuffle(paused.points, std::mt19937(1));
  for (size_t i = 0; i < paused.points.size(); ++i)
    paused.points[i][5] = 6e-6 * i + (i > 9300 ? 0.04 : 0);
  const Played played = PlayThrice(paused);
  EXPECT_EQ(played.warnings, "");
  // With the rings of a spinning head, such times are wrong, and the middle one counts.
  EXPECT_NEAR(played.clouds.at(1).end_time % kNsPerSecond, 148.8 * kMillisecond, 1e5);
  EXPECT_THAT(played.clouds[1].times_s, IsEmpty());

  paused.fields[4] = "line";
  for (std::vector<float>& point : paused.points) point[4] = std::fmod(point[4], 4);
  const Played own = PlayThrice(paused);
  EXPECT_EQ(own.warnings, "");
  const PointCloud& cloud = own.clouds.at(1);
  EXPECT_NEAR(cloud.start_time % kNsPerSecond, 100 * kMillisecond, 1e3);
  EXPECT_NEAR(cloud.end_time % kNsPerSecond, 197.6 * kMillisecond, 1e5);
  EXPECT_THAT(cloud.rings, IsEmpty());
  ASSERT_EQ(cloud.times_s.size(), paused.points.size());
  for (const size_t i : {0, 5000, 9400}) EXPECT_NEAR(cloud.times_s[i], paused.points[i][5], 1e-7);
}

TEST_F(CloudFilesTest, OnlyASectorOfAnEvenTurnCountsAsSpinning) {
  const auto play = [&](int columns, auto time_s_of) {
    MadeScan sector = scan.Part(200 * MadeScan::kRings, columns * MadeScan::kRings);
    for (size_t i = 0; i < sector.points.size(); ++i)
      sector.points[i][5] = time_s_of(static_cast<double>(i) / sector.points.size(), i);
    const Played played = PlayThrice(sector);
    EXPECT_EQ(played.warnings, "");
    EXPECT_EQ(played.clouds.size(), 3);
    return played.clouds;
  };
  for (const PointCloud& head : play(100, [](double share, size_t) { return share / 60; })) {
    EXPECT_THAT(head.times_s, IsEmpty());
    EXPECT_NEAR(head.end_time - head.start_time, 100 * kMillisecond, 2 * kMillisecond);
  }
  const auto sweep = [](double share, size_t) { return 0.095 * share; };
  const auto raster = [](double share, size_t i) { return 0.006 * (i % MadeScan::kRings + share); };
  for (const auto& clouds : {play(100, sweep), play(200, sweep), play(100, raster)}) {
    for (const PointCloud& mirror : clouds) {
      EXPECT_EQ(mirror.times_s.size(), mirror.points.size());
      EXPECT_NEAR(mirror.end_time - mirror.start_time, 95 * kMillisecond, 2 * kMillisecond);
    }
  }
}

TEST_F(CloudFilesTest, NanInAnOrganisedCloudIsNoEcho) {
  MadeScan organised = scan.RingByRing().WithFields(3);
  organised.points[7].assign(3, std::nanf(""));
  EXPECT_TRUE(std::isnan(Play("a.pcd", organised.Pcd()).clouds.at(0).points.at(7).x));
  organised.height = MadeScan::kRings;
  const Played played = Play("a.pcd", organised.Pcd());
  organised.points[7].assign(3, 0);
  EXPECT_EQ(played.clouds.at(0).points.at(7).x, 0);
  EXPECT_EQ(organised.DistanceTo(played.clouds[0]), 0);
  EXPECT_EQ(played.clouds[0].rings.at(MadeScan::kColumns + 5), 1);
  EXPECT_EQ(played.warnings, "");
}

TEST_F(CloudFilesTest, RowsAndLinesThatAreNoRingsAreSetAside) {
  MadeScan made = scan.WithFields(3);
  made.height = MadeScan::kRings;
  const Played by_column = Play("a.pcd", made.Pcd());
  EXPECT_EQ(by_column.clouds.at(0).rings.at(MadeScan::kRings + 5), 5);
  EXPECT_TRUE(WarnsOnlyOf(by_column, "column by column"));
  std::ranges::shuffle(made.points, std::mt19937(1));
  EXPECT_THAT(Play("a.pcd", made.Pcd()).clouds.at(0).rings, IsEmpty());

  made = scan.WithFields(5);
  made.fields[4] = "line";
  EXPECT_EQ(Play("a.pcd", made.Pcd()).warnings, "");
  for (std::vector<float>& point : made.points) point[4] = std::fmod(point[4], 4);
  const Played lines = Play("a.pcd", made.Pcd());
  EXPECT_THAT(lines.clouds.at(0).rings, IsEmpty());
  EXPECT_TRUE(WarnsOnlyOf(lines, "sweep up and down"));
}

TEST_F(CloudFilesTest, AViewpointMovesThePointsBackOnlyIfTheyWereMoved) {
  const MadeScan seen = MadeScan::From({9, 1, 1.8});
  const Pose pose = {{9, 1, 1.8}, FromRollPitchYaw(0, 0, 1)};
  const std::string viewpoint =
      absl::StrFormat("VIEWPOINT 9 1 1.8 %.9f 0 0 %.9f", pose.orientation.w, pose.orientation.z);
  for (const MadeScan& stored : {seen.Moved(pose), seen}) {
    const Played played = Play("a.pcd", stored.Pcd(viewpoint));
    EXPECT_LT(seen.DistanceTo(played.clouds.at(0)), 1e-4);
    EXPECT_EQ(played.warnings, "");
  }
  EXPECT_EQ(seen.DistanceTo(Play("a.pcd", seen.Pcd("VIEWPOINT 3 1 120 1 0 0 0")).clouds.at(0)), 0);
  EXPECT_TRUE(
      WarnsOnlyOf(PlayAll(folder.Write("a.pcd", seen.Moved({{80, 30, 0}}).Pcd())), "world frame"));
}

TEST_F(CloudFilesTest, PointsInTheVehiclesFrameAreMovedToAGivenMount) {
  const Pose mount = {{1, 0, 1.8}};
  const Played played = Play("a.pcd", scan.Moved(mount).Pcd(), {.vehicle_from_sensor = mount});
  EXPECT_LT(scan.DistanceTo(played.clouds.at(0)), 1e-4);
  EXPECT_TRUE(WarnsOnlyOf(played, "origin lies on the ground"));
  EXPECT_EQ(scan.DistanceTo(Play("a.pcd", scan.Pcd(), {.vehicle_from_sensor = mount}).clouds.at(0)),
            0);
}

TEST_F(CloudFilesTest, PaddingOfCountZeroTakesNoRoom) {
  const Played played =
      Play("a.pcd",
           "FIELDS x _ y z\nSIZE 4 1 4 4\nTYPE F U F F\nCOUNT 1 0 1 1\nPOINTS 1\nDATA binary\n" +
               Pack(1.F, 2.F, 3.F));
  EXPECT_EQ(played.clouds.at(0).points.at(0).z, 3);
}

TEST_F(CloudFilesTest, AFolderWithoutAReadableScanIsAnError) {
  for (const char* name : {"pcd/0.pcd", "pcd/1.pcd", "kitti/velodyne/0.bin"})
    folder.Write(name, "");
  EXPECT_THAT(PlayAll(folder.path() / "pcd").error,
              AllOf(HasSubstr("none of the 2 scans"), HasSubstr("0.pcd")));
  EXPECT_THAT(PlayAll(folder.path() / "kitti").error, HasSubstr("none of its scans"));
}

TEST_F(CloudFilesTest, PlyFilesReadTheSameInEveryFormat) {
  const auto ply = [](const char* format, const std::string& data) {
    return absl::StrFormat(
        "ply\r\nformat %s 1.0\r\ncomment made\r\nelement vertex 2\r\nproperty uchar x\r\nproperty "
        "int16 y\r\nproperty float z\r\nproperty uchar scalar_Ring\r\n"
        "element face 1\r\nproperty list uchar int vertex_indices\r\nend_header\r\n%s",
        format, data);
  };
  const auto row = Pack<uint8_t, uint16_t, uint32_t, uint8_t>;
  for (const std::string& file :
       {ply("ascii", "0 0 0 7\n4 5 2 9\n3 0 1 1\n"),
        ply("binary_little_endian", row(0, 0, 0, 7) + row(4, 5, 0x40000000, 9) + "face"),
        ply("binary_big_endian", row(0, 0, 0, 7) + row(4, 0x500, 0x40, 9))}) {
    const Played played = Play("scan", file);
    EXPECT_EQ((MadeScan{{}, {{0, 0, 0}, {4, 5, 2}}}).DistanceTo(played.clouds.at(0)), 0);
    EXPECT_THAT(played.clouds[0].rings, ElementsAre(7, 9));
    EXPECT_EQ(played.warnings, "");
  }
  const std::string claims_more = absl::StrReplaceAll(ply("binary_little_endian", row(1, 2, 3, 4)),
                                                      {{"vertex 2", "vertex 4000000000"}});
  EXPECT_TRUE(WarnsOnlyOf(Play("scan", claims_more), "cut off after 1 of 4000000000"));
}

TEST_F(CloudFilesTest, FormatsThatAreNotReadAreNamed) {
  EXPECT_THAT(Play("a", "LASF....").error, AllOf(HasSubstr("is LAS"), HasSubstr("PCD")));
  EXPECT_THAT(Play("a.osf", "....").error, HasSubstr("ouster-cli"));
  folder.Write("many/0.laz", "LASF....");
  EXPECT_THAT(PlayAll(folder.path() / "many").error, HasSubstr("0.laz is LAS"));
}

TEST_F(CloudFilesTest, FilesThatWouldExpandAreRefusedByTheirLimit) {
  EXPECT_THAT(Play("a.pcd",
                   "FIELDS x y z _\nSIZE 4 4 4 4\nTYPE F F F F\nCOUNT 1 1 1 997\nPOINTS "
                   "1000000\nDATA binary_compressed\n" +
                       Pack(0, 4'000'000'000U))
                  .error,
              HasSubstr("more than 256 MiB"));
  EXPECT_THAT(Play("a.pcd", Pcd("binary"),
                   {.pose_file = folder.Write("poses", std::string(6'000'000, '\n'))})
                  .error,
              HasSubstr("over 5000000 lines"));
  EXPECT_THAT(Play("a.pcd", Pcd("ascii") + std::string(5 << 20, '1')).error,
              HasSubstr("over 4 MiB"));
}

}  // namespace
}  // namespace sightline::test

#include <gmock/gmock.h>

#include "absl/strings/str_format.h"
#include "clients/recordings/open_recording.h"
#include "tests/support/scratch_folder.h"

namespace sightline::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr TimeNs kMs = 1'000'000;

// Scan n has n + 1 points.
class KittiTest : public ::testing::Test {
 protected:
  void WriteScans(const std::string& scans, int digits) {
    for (int n = 0; n < 3; ++n) {
      const std::vector<CloudPoint> points(n + 1, {1, 2, 3, 0.5});
      folder.Write(absl::StrFormat("%s/%0*d.bin", scans, digits, n),
                   {reinterpret_cast<const char*>(points.data()), 16 * points.size()});
    }
  }

  // Plays the whole recording into the members. Returns the error of opening it, or nothing.
  std::string Play(const std::string& name, const RecordingOptions& options = {}) {
    const auto recording = OpenRecording(folder.path() / name, options);
    if (!recording.ok()) return recording.status().ToString();
    info = (*recording)->info();
    for (Record record; (*recording)->Next(&record).value();) {
      if (const auto* cloud = std::get_if<PointCloud>(&record)) {
        order += 'c';
        clouds.push_back(*cloud);
        sizes.push_back(cloud->points.size());
      } else if (const auto* pose = std::get_if<TimedPose>(&record)) {
        order += 'p';
        poses.push_back(*pose);
      } else if (const auto* fix = std::get_if<GeodeticPose>(&record)) {
        order += 'g';
        fixes.push_back(*fix);
      } else {
        warnings.push_back(std::get<RecordingWarning>(record).message);
      }
    }
    return "";
  }

  ScratchFolder folder;
  RecordingInfo info;
  std::string order;
  std::vector<PointCloud> clouds;
  std::vector<size_t> sizes;
  std::vector<TimedPose> poses;
  std::vector<GeodeticPose> fixes;
  std::vector<std::string> warnings;
};

class KittiDriveTest : public KittiTest {
 protected:
  KittiDriveTest() {
    WriteScans("drive/velodyne_points/data", 10);
    WriteTimes("velodyne_points/timestamps_start.txt", 0);
    WriteTimes("velodyne_points/timestamps.txt", 50);
    WriteTimes("velodyne_points/timestamps_end.txt", 100);
    WriteTimes("oxts/timestamps.txt", 120);
    for (int n = 0; n < 3; ++n) {
      folder.Write(absl::StrFormat("drive/oxts/data/%010d.txt", n), "49 8 100 0.1 0.2 0.3 0 0\n");
    }
    folder.Write("calib_imu_to_velo.txt", "calib_time: noon\nR: 1 0 0 0 1 0 0 0 1\nT: -1 0 -0.5\n");
  }

  void WriteTimes(const std::string& name, int first_ms) {
    std::string text;
    for (int n = 0; n < 3; ++n) {
      absl::StrAppendFormat(&text, "1970-01-01 00:00:00.%03d000000\n", first_ms + 100 * n);
    }
    folder.Write("drive/" + name, text);
  }
};

TEST_F(KittiDriveTest, PlaysScansAndPosesInTheOrderOfTime) {
  ASSERT_EQ(Play("drive/"), "");
  EXPECT_THAT(warnings, IsEmpty());
  ASSERT_EQ(order, "cgcgcg");
  EXPECT_EQ(info.name, "drive");
  EXPECT_EQ(info.scans, 3);
  EXPECT_NEAR(Norm(info.vehicle_from_pose_source.position - Vec3{-1, 0, 1.23}), 0, 1e-9);
  EXPECT_EQ(clouds[1].start_time, 100 * kMs);
  EXPECT_EQ(clouds[1].end_time, 200 * kMs);
  EXPECT_EQ(clouds[1].points[1].z, 3);
  EXPECT_EQ(fixes[2].time, 320 * kMs);
  EXPECT_EQ(fixes[2].longitude_deg, 8);
  EXPECT_EQ(fixes[2].yaw_rad, 0.3);
}

TEST_F(KittiDriveTest, LosesOnlyWhatIsMissingOrCutOff) {
  folder.Remove("drive/velodyne_points/data/0000000001.bin");
  folder.Write("drive/velodyne_points/data/0000000002.bin", std::string(20, '\0'));
  folder.Write("drive/oxts/data/0000000000.txt", "49 8 1");
  folder.Remove("drive/velodyne_points/timestamps_end.txt");
  ASSERT_EQ(Play("drive"), "");
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("timestamps_end.txt: the file is missing"),
                                    HasSubstr("0000000000.txt: line 1: holds 3 numbers"),
                                    HasSubstr("0000000001.bin: the file is missing"),
                                    HasSubstr("0000000002.bin: is cut off")));
  ASSERT_THAT(sizes, ElementsAre(1, 0, 1));
  EXPECT_EQ(clouds[2].end_time, 300 * kMs);
  EXPECT_EQ(fixes.size(), 2);
}

TEST_F(KittiDriveTest, NamesWhatItCannotDoWithout) {
  EXPECT_THAT(Play("drive", {folder.Write("c.txt", "R: 1 0 0\n")}), HasSubstr("c.txt: line 1"));
  EXPECT_THAT(Play("drive/oxts"), HasSubstr("did you mean"));
  EXPECT_THAT(Play("nowhere"), HasSubstr("nowhere: No such file"));
  folder.Remove("drive/oxts/timestamps.txt");
  EXPECT_THAT(Play("drive"), HasSubstr("oxts/timestamps.txt: the file is missing"));
}

TEST_F(KittiDriveTest, GoesWithoutPoses) {
  folder.Remove("drive/oxts");
  ASSERT_EQ(Play("drive"), "");
  EXPECT_FALSE(info.has_poses);
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("oxts is missing")));
}

class KittiSequenceTest : public KittiTest {
 protected:
  // The camera goes 2 m forward and 0.5 m up in each step.
  static constexpr const char* kPoses =
      "1 0 0 0 0 1 0 0 0 0 1 0\n1 0 0 0 0 1 0 -0.5 0 0 1 2\n1 0 0 0 0 1 0 -1 0 0 1 4\n";

  KittiSequenceTest() {
    WriteScans("sequences/07/velodyne", 6);
    folder.Write("sequences/07/times.txt", "0\n1.04e-01\n0.208\n");
    folder.Write("sequences/07/calib.txt", "P0: 1 2 3\nTr: 0 -1 0 0 0 0 -1 -0.1 1 0 0 -0.3\n");
    folder.Write("sequences/07/poses.txt", kPoses);
  }

  double LastPoseError() const {
    return Norm(poses.back().world_from_vehicle.position - Vec3{4, 0, 1});
  }
};

TEST_F(KittiSequenceTest, GivesTheSensorsPosesWithZUp) {
  ASSERT_EQ(Play("sequences/07"), "");
  EXPECT_THAT(warnings, IsEmpty());
  ASSERT_EQ(order, "pcpcpc");
  EXPECT_NEAR(LastPoseError(), 0, 1e-9);
  EXPECT_EQ(clouds[2].start_time, 208 * kMs);
  EXPECT_EQ(clouds[2].end_time, 208 * kMs);
}

TEST_F(KittiSequenceTest, GoesWithoutPoses) {
  folder.Remove("sequences/07/poses.txt");
  ASSERT_EQ(Play("sequences/07"), "");
  EXPECT_FALSE(info.has_poses);
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("poses/07.txt are missing")));
}

TEST_F(KittiSequenceTest, DoesWithoutTimesAndTrAndFindsPosesOutside) {
  folder.Remove("sequences/07/times.txt");
  folder.Remove("sequences/07/poses.txt");
  folder.Write("poses/07.txt", kPoses);
  folder.Write("sequences/07/calib.txt", "P0: 1 2 3\n");
  ASSERT_EQ(Play("sequences/07"), "");
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("10 Hz"), HasSubstr("\"Tr:\"")));
  EXPECT_NEAR(LastPoseError(), 0, 1e-9);
  EXPECT_EQ(clouds[2].end_time, 200 * kMs);
}

TEST_F(KittiSequenceTest, KeepsLaterRowsInPlaceAfterABadOne) {
  folder.Write("sequences/07/times.txt", "Seconds\r\n0\r\noops\r\n0,3\r\n");
  folder.Write("sequences/07/poses.txt",
               "1 0 0 0 0 1 0 0 0 0 1 0\n5 0 0 0 0 1 0 0 0 0 1 0\n1 0 0 0 0 1 0 -1 0 0 1 4\n");
  ASSERT_EQ(Play("sequences/07"), "");
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("times.txt: line 3: \"oops\""),
                                    HasSubstr("poses.txt: line 2: the matrix is not")));
  ASSERT_EQ(order, "pccpc");
  EXPECT_EQ(clouds[1].end_time, 150 * kMs);
  EXPECT_EQ(poses[1].time, 300 * kMs);
  EXPECT_NEAR(LastPoseError(), 0, 1e-9);
}

}  // namespace
}  // namespace sightline::test

#include <gmock/gmock.h>
#include <png.h>

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "absl/strings/str_format.h"
#include "clients/recordings/open_recording.h"
#include "tests/support/scratch_folder.h"

namespace sightline::test {
namespace {

using ::testing::HasSubstr;

// Three scans that end at 0.1, 0.2 and 0.3 s, with an image in the middle of each.
class KittiCameraTest : public ::testing::Test {
 protected:
  KittiCameraTest() {
    for (int n = 0; n < 3; ++n) {
      folder.Write(absl::StrFormat("drive/velodyne_points/data/%010d.bin", n), std::string(16, 0));
      WritePng(n, n == 1 ? PNG_FORMAT_RGB : PNG_FORMAT_GRAY, 32);
    }
    folder.Write("drive/velodyne_points/timestamps_start.txt", "0\n0.1\n0.2\n");
    folder.Write("drive/velodyne_points/timestamps.txt", "0.05\n0.15\n0.25\n");
    folder.Write("drive/velodyne_points/timestamps_end.txt", "0.1\n0.2\n0.3\n");
    folder.Write("drive/image_02/timestamps.txt", "0.05\n0.15\n0.25\n");
    folder.Write("calib_imu_to_velo.txt", "R: 1 0 0 0 1 0 0 0 1\nT: 0 0 0\n");
    folder.Write("calib_velo_to_cam.txt", "R: 0 -1 0 0 0 -1 1 0 0\nT: 0 -0.1 -0.3\n");
    folder.Write("calib_cam_to_cam.txt",
                 "R_rect_00: 0.8 -0.6 0 0.6 0.8 0 0 0 1\nS_rect_02: 32 16\n"
                 "P_rect_02: 20 0 15 4 0 21 7 0.5 0 0 1 0.1\n");
  }

  void WritePng(int number, uint32_t format, uint32_t width_px) const {
    png_image png = {
        .version = PNG_IMAGE_VERSION, .width = width_px, .height = 16, .format = format};
    const std::vector<uint8_t> pixels(PNG_IMAGE_SIZE(png), 100 + number);
    const auto path = folder.Write(absl::StrFormat("drive/image_02/data/%010d.png", number), "");
    ASSERT_NE(png_image_write_to_file(&png, path.c_str(), 0, pixels.data(), 0, nullptr), 0);
  }

  // A letter for each cloud, and the last pixel of each image.
  std::string Play(const RecordingOptions& options) {
    const auto recording = OpenRecording(folder.path() / "drive", options);
    if (!recording.ok()) return recording.status().ToString();
    info = (*recording)->info();
    std::string order;
    for (Record record; (*recording)->Next(&record).value();) {
      if (std::holds_alternative<PointCloud>(record)) order += "c";
      if (const auto* warning = std::get_if<RecordingWarning>(&record))
        warnings += warning->message;
      if (const auto* image = std::get_if<GreyImage>(&record))
        order += std::to_string(image->pixels.at(32 * 16 - 1));
    }
    return order;
  }

  ScratchFolder folder;
  RecordingInfo info;
  std::string warnings;
};

TEST_F(KittiCameraTest, ImagesComeBeforeTheirScansAndOnlyOnRequest) {
  EXPECT_EQ(Play({}), "ccc");
  EXPECT_FALSE(info.camera);
  EXPECT_EQ(Play({.camera = true}), "100c101c102c");
  const auto poses = folder.Write("poses.txt", "0 0 0 0 0 0 0 1\n1 1 0 0 0 0 0 1\n");
  EXPECT_EQ(Play({.camera = true, .pose_file = poses}), "100c101c102c");
}

TEST_F(KittiCameraTest, TheCameraProjectsAsKittisMatricesDo) {
  Play({.camera = true});
  const Camera camera = info.camera.value();
  const Vec3 seen =
      Inverse(camera.vehicle_from_camera) * (info.vehicle_from_sensor * Vec3{10.3, -1, -2.1});
  // The point is (1, 2, 10) for camera 0, and (-0.4, 2.2, 10) once rectified.
  EXPECT_NEAR(camera.focal_x_px * seen.x / seen.z + camera.centre_x_px, 146 / 10.1, 1e-9);
  EXPECT_NEAR(camera.focal_y_px * seen.y / seen.z + camera.centre_y_px, 116.7 / 10.1, 1e-9);
}

TEST_F(KittiCameraTest, ABadImageCostsOnlyItself) {
  folder.Write("drive/image_02/data/0000000000.png",
               folder.Read("drive/image_02/data/0000000000.png").substr(0, 60));
  WritePng(1, PNG_FORMAT_GRAY, 33);
  EXPECT_EQ(Play({.camera = true}), "cc102c");
  EXPECT_THAT(warnings, HasSubstr("0000000000.png: is no whole PNG"));
  EXPECT_THAT(warnings, HasSubstr("0000000001.png: has 33 x 16 pixels"));
  folder.Remove("calib_cam_to_cam.txt");
  EXPECT_THAT(Play({.camera = true}), HasSubstr("calib_cam_to_cam.txt"));
}

}  // namespace
}  // namespace sightline::test

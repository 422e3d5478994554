#include "clients/recordings/kitti/kitti_camera.h"

#include <png.h>

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "clients/recordings/kitti/kitti_calibration.h"
#include "clients/recordings/text/key_file.h"

namespace sightline::internal {
namespace {

namespace fs = std::filesystem;

fs::path InOrAbove(const fs::path& drive, const char* name) {
  std::error_code error;
  return (fs::exists(drive / name, error) ? drive : drive.parent_path()) / name;
}

// A point of the LiDAR's frame is seen at P_rect_02 * R_rect_00 * [R | T] * point. The projection
// is K * [I | t], where t leads from the rectified camera 0 to camera 2.
absl::StatusOr<Camera> ReadKittiCamera(const fs::path& drive, const Pose& vehicle_from_sensor) {
  const absl::StatusOr<Pose> camera0_from_sensor =
      ReadRotationAndTranslation(InOrAbove(drive, "calib_velo_to_cam.txt"));
  if (!camera0_from_sensor.ok()) return camera0_from_sensor.status();
  const absl::StatusOr<KeyFile> file = KeyFile::Read(InOrAbove(drive, "calib_cam_to_cam.txt"));
  if (!file.ok()) return file.status();
  const auto size_px = file->Numbers("S_rect_02", 2);
  const auto rectification = file->Numbers("R_rect_00", 9);
  const auto projection = file->Numbers("P_rect_02", 12);
  const absl::Status status =
      FirstError({size_px.status(), rectification.status(), projection.status()});
  if (!status.ok()) return status;

  const std::vector<double>& r = *rectification;
  const absl::StatusOr<Pose> rectified_from_camera0 =
      ToPose({r[0], r[1], r[2], 0, r[3], r[4], r[5], 0, r[6], r[7], r[8], 0});
  if (!rectified_from_camera0.ok()) return FileError(file->path(), "R_rect_00 is no rotation");
  if (!std::ranges::all_of(*size_px, [](double side) { return side >= 16 && side <= 4096; }))
    return FileError(file->path(), "S_rect_02 must be two numbers from 16 to 4096");
  const std::vector<double>& p = *projection;
  if (!(p[0] > 0 && p[5] > 0)) return FileError(file->path(), "P_rect_02 has no focal length");
  const Pose camera_from_rectified = {
      {(p[3] - p[2] * p[11]) / p[0], (p[7] - p[6] * p[11]) / p[5], p[11]}};
  const Pose camera_from_sensor =
      camera_from_rectified * *rectified_from_camera0 * *camera0_from_sensor;
  return Camera{.width_px = static_cast<int>(size_px->front()),
                .height_px = static_cast<int>(size_px->back()),
                .focal_x_px = p[0],
                .focal_y_px = p[5],
                .centre_x_px = p[2],
                .centre_y_px = p[6],
                .vehicle_from_camera = vehicle_from_sensor * Inverse(camera_from_sensor)};
}

// Colour is converted to its luminance.
absl::StatusOr<GreyImage> ReadGreyPng(const fs::path& path, const Camera& camera, TimeNs time) {
  const absl::StatusOr<std::string> bytes = ReadBinaryFile(path);
  if (!bytes.ok()) return bytes.status();
  png_image png = {.version = PNG_IMAGE_VERSION};
  const auto damaged = [&] {
    return FileError(path, absl::StrCat("is no whole PNG: ", png.message));
  };
  if (png_image_begin_read_from_memory(&png, bytes->data(), bytes->size()) == 0) return damaged();
  if (png.width != camera.width_px || png.height != camera.height_px) {
    png_image_free(&png);
    return FileError(path,
                     absl::StrFormat("has %d x %d pixels, but S_rect_02 says %d x %d; only "
                                     "the rectified images of a synced drive can be used",
                                     png.width, png.height, camera.width_px, camera.height_px));
  }
  png.format = PNG_FORMAT_GRAY;
  png.flags |= PNG_IMAGE_FLAG_16BIT_sRGB;
  GreyImage image = {time, std::vector<uint8_t>(size_t{png.width} * png.height)};
  if (png_image_finish_read(&png, nullptr, image.pixels.data(), 0, nullptr) == 0) return damaged();
  return image;
}

}  // namespace

absl::Status AddKittiCamera(const fs::path& drive, Playlist* playlist) {
  const fs::path folder = drive / "image_02";
  std::vector<fs::path> files = ListFiles(folder / "data");
  std::erase_if(files, [](const fs::path& file) { return ExtensionOf(file) != ".png"; });
  if (files.empty()) return FileError(folder / "data", "holds no PNG images, which --camera needs");
  const absl::StatusOr<Camera> camera = ReadKittiCamera(drive, playlist->info.vehicle_from_sensor);
  if (!camera.ok()) return camera.status();
  const auto times = ReadTimeTable(folder / "timestamps.txt", &playlist->warnings);
  if (!times.ok()) return times.status();

  std::vector<Playlist::Entry> images;
  for (const fs::path& file : files) {
    size_t row = 0;
    if (!absl::SimpleAtoi(file.stem().string(), &row) || row >= times->size()) continue;
    const std::optional<TimeNs> time = (*times)[row];
    if (!time) continue;
    images.push_back({*time, [file = file.string(), camera = *camera, time = *time]() -> Record {
                        absl::StatusOr<GreyImage> image = ReadGreyPng(file, camera, time);
                        if (image.ok()) return *std::move(image);
                        return RecordingWarning{static_cast<std::string>(image.status().message())};
                      }});
  }
  if (images.size() < files.size()) {
    playlist->warnings.push_back(
        absl::StrFormat("%s: has no time for %d of the images, which are left out",
                        (folder / "timestamps.txt").string(), files.size() - images.size()));
  }
  playlist->info.camera = *camera;
  playlist->entries.insert(playlist->entries.end(), images.begin(), images.end());
  std::ranges::stable_sort(playlist->entries, {}, &Playlist::Entry::time);
  return absl::OkStatus();
}

}  // namespace sightline::internal

#include "clients/recordings/kitti/kitti_calibration.h"

#include <vector>

#include "absl/strings/str_cat.h"
#include "clients/recordings/text/key_file.h"
#include "clients/recordings/text/table.h"

namespace sightline::internal {

absl::StatusOr<Pose> ReadRotationAndTranslation(const std::filesystem::path& path) {
  const absl::StatusOr<KeyFile> file = KeyFile::Read(path);
  if (!file.ok()) return file.status();
  const absl::StatusOr<std::vector<double>> rotation = file->Numbers("R", 9);
  if (!rotation.ok()) return rotation.status();
  const absl::StatusOr<std::vector<double>> translation = file->Numbers("T", 3);
  if (!translation.ok()) return translation.status();

  const std::vector<double>& r = *rotation;
  const std::vector<double>& t = *translation;
  absl::StatusOr<Pose> pose =
      ToPose({r[0], r[1], r[2], t[0], r[3], r[4], r[5], t[1], r[6], r[7], r[8], t[2]});
  if (!pose.ok()) return FileError(path, absl::StrCat("R and T: ", pose.status().message()));
  return pose;
}

absl::StatusOr<std::optional<Pose>> ReadCameraFromSensor(const std::filesystem::path& path) {
  const absl::StatusOr<KeyFile> file = KeyFile::Read(path);
  if (!file.ok()) return file.status();
  if (!file->Has("Tr")) return std::nullopt;
  const absl::StatusOr<Pose> pose = file->Transform("Tr");
  if (!pose.ok()) return pose.status();
  return *pose;
}

}  // namespace sightline::internal

#include "clients/recordings/kitti/kitti_sequence.h"

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "clients/recordings/kitti/kitti_calibration.h"
#include "clients/recordings/scan_folder.h"

namespace sightline::internal {
namespace {

namespace fs = std::filesystem;

// From the drawing of KITTI's vehicle. The camera's x points right, its y down and its z forward.
constexpr Pose kNominalCameraFromSensor = {.position = {0, -0.08, -0.27},
                                           .orientation = {0.5, 0.5, -0.5, 0.5}};

absl::StatusOr<Pose> FindCameraFromSensor(const fs::path& folder, const RecordingOptions& options,
                                          Warnings* warnings) {
  const bool given = !options.calibration_file.empty();
  const fs::path path = given ? options.calibration_file : folder / "calib.txt";
  const absl::StatusOr<std::optional<Pose>> pose = ReadCameraFromSensor(path);
  if (pose.ok() && pose->has_value()) return **pose;
  const absl::Status cause =
      pose.ok() ? FileError(path, "has no line that starts with \"Tr:\"") : pose.status();
  if (given || !(pose.ok() || absl::IsNotFound(cause))) return cause;
  warnings->push_back(absl::StrCat(cause.message(),
                                   "; the camera's nominal place is used, which is about half a "
                                   "degree off. Tr is in KITTI's odometry calibration download"));
  return kNominalCameraFromSensor;
}

absl::StatusOr<std::vector<TimeNs>> ReadScanTimes(const fs::path& path, const ScanFolder& scans,
                                                  std::optional<TimeNs> period,
                                                  Warnings* warnings) {
  if (!period) {
    const absl::StatusOr<Table<TimeNs>> table = ReadTimeTable(path, warnings);
    if (table.ok()) return FillTimes(scans.RowPerScan(*table, path, warnings), kKittiScanPeriodNs);
    if (!absl::IsNotFound(table.status())) return table.status();
    warnings->push_back(absl::StrCat(
        table.status().message(), "; scans are taken to come at 10 Hz, unless you give --rate HZ"));
  }
  std::vector<TimeNs> times;
  for (const ScanFolder::File& file : scans.files()) {
    times.push_back((file.number - scans.files().front().number) *
                    period.value_or(kKittiScanPeriodNs));
  }
  return times;
}

// SemanticKITTI keeps the poses in the sequence, and KITTI odometry in a folder of their own.
absl::StatusOr<Table<Pose>> ReadCameraPoses(const fs::path& folder, const ScanFolder& scans,
                                            Warnings* warnings) {
  const fs::path inside = folder / "poses.txt";
  const fs::path outside =
      folder.parent_path().parent_path() / "poses" / (folder.filename().string() + ".txt");
  for (const fs::path& path : {inside, outside}) {
    const absl::StatusOr<Table<Pose>> table = ReadPoseTable(path, warnings);
    if (table.ok()) return scans.RowPerScan(*table, path, warnings);
    if (!absl::IsNotFound(table.status())) return table.status();
  }
  return absl::NotFoundError(absl::StrCat("the sequence has no poses: both ", inside.string(),
                                          " and ", outside.string(), " are missing"));
}

}  // namespace

bool IsKittiSequence(const fs::path& folder) {
  std::error_code error;
  return fs::is_directory(folder / "velodyne", error);
}

absl::StatusOr<std::unique_ptr<Recording>> OpenKittiSequence(const fs::path& folder,
                                                             const RecordingOptions& options) {
  const absl::StatusOr<ScanFolder> scans = ScanFolder::List(folder / "velodyne");
  if (!scans.ok()) return scans.status();
  const Pose mount = options.vehicle_from_sensor.value_or(kKittiVehicleFromSensor);
  Playlist playlist = {.info = {.name = "sequence-" + folder.filename().string(),
                                .description = "KITTI odometry sequence",
                                .vehicle_from_sensor = mount,
                                .vehicle_from_pose_source = mount},
                       .files = scans->files()};

  const auto times =
      ReadScanTimes(folder / "times.txt", *scans, options.scan_period, &playlist.warnings);
  if (!times.ok()) return times.status();
  playlist.start_times = playlist.end_times = *times;
  if (!options.pose_file.empty()) return Play(std::move(playlist));

  const auto camera_poses = ReadCameraPoses(folder, *scans, &playlist.warnings);
  if (absl::IsNotFound(camera_poses.status())) {
    playlist.GoWithoutPoses(static_cast<std::string>(camera_poses.status().message()));
    return Play(std::move(playlist));
  }
  if (!camera_poses.ok()) return camera_poses.status();
  const auto camera_from_sensor = FindCameraFromSensor(folder, options, &playlist.warnings);
  if (!camera_from_sensor.ok()) return camera_from_sensor.status();
  for (size_t scan = 0; scan < times->size(); ++scan) {
    if (!(*camera_poses)[scan]) continue;
    // The world becomes the sensor's first frame in place of the camera's, so that z is up.
    const TimedPose pose = {(*times)[scan], Inverse(*camera_from_sensor) * *(*camera_poses)[scan] *
                                                *camera_from_sensor};
    playlist.entries.push_back({pose.time, [pose]() -> Record { return pose; }});
  }
  return Play(std::move(playlist));
}

}  // namespace sightline::internal

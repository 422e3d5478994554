#include "clients/recordings/kitti/kitti_drive.h"

#include <array>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "clients/recordings/kitti/kitti_calibration.h"
#include "clients/recordings/kitti/kitti_camera.h"
#include "clients/recordings/scan_folder.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {
namespace {

namespace fs = std::filesystem;

// From the drawing of KITTI's vehicle.
constexpr Pose kNominalSensorFromImu = {.position = {-0.81, 0.32, -0.80}};

absl::StatusOr<Pose> FindSensorFromImu(const fs::path& folder, const RecordingOptions& options,
                                       Warnings* warnings) {
  constexpr const char* kName = "calib_imu_to_velo.txt";
  if (!options.calibration_file.empty())
    return ReadRotationAndTranslation(options.calibration_file);
  absl::StatusOr<Pose> pose = ReadRotationAndTranslation(folder / kName);
  if (absl::IsNotFound(pose.status()))
    pose = ReadRotationAndTranslation(folder.parent_path() / kName);
  if (!absl::IsNotFound(pose.status())) return pose;
  warnings->push_back(absl::StrCat(pose.status().message(),
                                   "; the inertial unit's nominal place is used, which is about a "
                                   "degree off. The file is in KITTI's calibration download"));
  return kNominalSensorFromImu;
}

// Three files time each scan, at its start, middle and end, so any one can stand in for the others.
absl::Status AddScanTimes(const fs::path& velodyne, const ScanFolder& scans, Playlist* playlist) {
  constexpr std::array kNames = {"timestamps_start.txt", "timestamps.txt", "timestamps_end.txt"};
  constexpr int kStart = 0;
  constexpr int kEnd = 2;
  std::array<Table<TimeNs>, kNames.size()> tables;
  absl::Status first_error;
  bool any_read = false;
  for (int i = kStart; i <= kEnd; ++i) {
    const fs::path path = velodyne / kNames[i];
    const absl::StatusOr<Table<TimeNs>> table = ReadTimeTable(path, &playlist->warnings);
    if (table.ok()) {
      tables[i] = scans.RowPerScan(*table, path, &playlist->warnings);
      any_read = true;
    } else {
      tables[i].resize(scans.files().size());
      first_error.Update(table.status());
      playlist->warnings.push_back(
          absl::StrCat(table.status().message(), "; the other timestamps are used in its place"));
    }
  }
  if (!any_read) return first_error;

  const auto completed = [&tables](int wanted) {
    Table<TimeNs> times = tables[wanted];
    for (size_t scan = 0; scan < times.size(); ++scan) {
      for (int i = kStart; i <= kEnd && !times[scan]; ++i) {
        if (tables[i][scan]) times[scan] = *tables[i][scan] + (wanted - i) * kKittiScanPeriodNs / 2;
      }
    }
    return FillTimes(times, kKittiScanPeriodNs);
  };
  playlist->start_times = completed(kStart);
  playlist->end_times = completed(kEnd);
  return absl::OkStatus();
}

absl::StatusOr<GeodeticPose> ReadOxts(const fs::path& path, TimeNs time) {
  constexpr int kPoseFields = 6;
  constexpr int kFields = 30;
  const absl::StatusOr<std::vector<TextLine>> rows = ReadRows(path);
  if (!rows.ok()) return rows.status();
  // A number after the pose shows that the file is not cut off within it.
  const auto numbers = ParseNumbers(rows->front().text, kPoseFields + 1, kFields);
  if (!numbers.ok()) return rows->front().Error(path, numbers.status().message());
  const std::vector<double>& n = *numbers;
  return GeodeticPose{time, n[0], n[1], n[2], n[3], n[4], n[5]};
}

absl::Status AddPoses(const fs::path& oxts, Playlist* playlist) {
  const auto times = ReadTimeTable(oxts / "timestamps.txt", &playlist->warnings);
  if (!times.ok()) return times.status();
  std::error_code error;
  if (!fs::is_directory(oxts / "data", error)) {
    return FileError(oxts / "data", "the folder of poses is missing");
  }
  const auto path_of = [oxts](size_t row) {
    return oxts / "data" / absl::StrFormat("%010d.txt", row);
  };
  if (fs::exists(path_of(times->size()), error)) {
    playlist->warnings.push_back(
        absl::StrFormat("%s: is cut off after %d rows, so later poses are left out",
                        (oxts / "timestamps.txt").string(), times->size()));
  }
  for (size_t row = 0; row < times->size(); ++row) {
    if (!(*times)[row]) continue;
    const TimeNs time = *(*times)[row];
    playlist->entries.push_back({time, [path = path_of(row).string(), time]() -> Record {
                                   const absl::StatusOr<GeodeticPose> pose = ReadOxts(path, time);
                                   if (pose.ok()) return *pose;
                                   return RecordingWarning{
                                       static_cast<std::string>(pose.status().message())};
                                 }});
  }
  return absl::OkStatus();
}

}  // namespace

bool IsKittiDrive(const fs::path& folder) {
  std::error_code error;
  return fs::is_directory(folder / "velodyne_points", error);
}

absl::StatusOr<std::unique_ptr<Recording>> OpenKittiDrive(const fs::path& folder,
                                                          const RecordingOptions& options) {
  const fs::path velodyne = folder / "velodyne_points";
  const absl::StatusOr<ScanFolder> scans = ScanFolder::List(velodyne / "data");
  if (!scans.ok()) return scans.status();

  Playlist playlist = {.files = scans->files()};
  const absl::StatusOr<Pose> sensor_from_imu =
      FindSensorFromImu(folder, options, &playlist.warnings);
  if (!sensor_from_imu.ok()) return sensor_from_imu.status();
  const Pose mount = options.vehicle_from_sensor.value_or(kKittiVehicleFromSensor);
  playlist.info = {.name = folder.filename(),
                   .description = "KITTI raw drive",
                   .vehicle_from_sensor = mount,
                   .vehicle_from_pose_source = mount * *sensor_from_imu};

  absl::Status status = AddScanTimes(velodyne, *scans, &playlist);
  if (std::error_code error; options.pose_file.empty() && fs::exists(folder / "oxts", error)) {
    status.Update(AddPoses(folder / "oxts", &playlist));
  } else if (options.pose_file.empty()) {
    playlist.GoWithoutPoses((folder / "oxts").string() + " is missing");
  }
  if (options.camera) status.Update(AddKittiCamera(folder, &playlist));
  if (!status.ok()) return status;
  return Play(std::move(playlist));
}

}  // namespace sightline::internal

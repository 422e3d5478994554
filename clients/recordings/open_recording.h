// The entry point for reading a recording of any supported kind.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_OPEN_RECORDING_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_OPEN_RECORDING_H_

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/recordings/poses/pose_convention.h"
#include "clients/recordings/recording.h"

namespace sightline {

struct RecordingOptions {
  // Replaces the calibration file that the recording has or lacks: calib_imu_to_velo.txt of a
  // KITTI raw drive, calib.txt of a sequence, or the sensor's for packets. Empty for the
  // recording's own.
  std::filesystem::path calibration_file;
  // For packets: replaces the model that they show.
  std::string model;
  // Chooses among the sensors of a capture: "ADDRESS:PORT", or either of the two.
  std::string sensor;
  // Choose among the topics of a bag.
  std::string topic;
  std::string pose_topic;
  // Chooses by frame_id among the sensors that share the topic.
  std::string frame;
  // For a bag or a capture: a rig file whose sources are its topics or its sensors' addresses.
  std::filesystem::path rig_file;
  // Never joins the several sensors of a bag or a capture.
  bool one_sensor = false;
  // Also plays the camera's images. Only a KITTI raw drive has any.
  bool camera = false;
  // Plays the pose file to its end, and not only to the last scan: other sensors may go on.
  bool all_poses = false;
  // For a rig's further sensor that has no mount, by index: its pose in the first's frame, or why
  // it is left out. Without this, such a rig is refused.
  std::function<absl::StatusOr<Pose>(int sensor)> missing_mount;
  // KITTI, TUM or CSV poses that replace the recording's own. They are the vehicle's if
  // `vehicle_from_sensor` is given, and otherwise the sensor's.
  std::filesystem::path pose_file;
  // The poses will not be used, so there is no need to choose among them.
  bool no_poses = false;
  // The offset that the server will add to pose times. Here it only decides the order of playing.
  TimeNs pose_time_offset = 0;
  // Replaces the recording's mount.
  std::optional<Pose> vehicle_from_sensor;
  // Replaces the vehicle's outline.
  std::optional<VehicleShape> vehicle;
  // Of the pose file, or else of the recording's own poses.
  PoseConvention pose_convention;
  // For files of scans: the time between two, in place of their own times.
  std::optional<TimeNs> scan_period;
};

// Detects the kind of recording from its content. An error names the file and the cause.
absl::StatusOr<std::unique_ptr<Recording>> OpenRecording(const std::filesystem::path& path,
                                                         const RecordingOptions& options = {});

// The files and folders that OpenRecording reads besides those that its arguments name: a rig's
// sources, calibrations and poses.
std::vector<std::filesystem::path> FilesNamedByRig(const std::filesystem::path& path,
                                                   const RecordingOptions& options);

}  // namespace sightline

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_OPEN_RECORDING_H_

// Reads the pose file that `--poses` names.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_POSES_POSE_FILE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_POSES_POSE_FILE_H_

#include <filesystem>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/recordings/text/table.h"

namespace sightline::internal {

// Holds timed poses or, if the file has no times, one pose for each scan.
struct PoseFile {
  std::vector<TimedPose> timed;  // Oldest first.
  Table<Pose> per_scan;
};

// Reads the lines that PoseLineParser knows. Those that cannot be read, or go back in time, give
// one warning. A file without any pose is an error.
absl::StatusOr<PoseFile> ReadPoseFile(const std::filesystem::path& path, Warnings* warnings);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_POSES_POSE_FILE_H_

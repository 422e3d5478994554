// Reads the pose file that `--poses` names.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_POSES_POSE_FILE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_POSES_POSE_FILE_H_

#include <filesystem>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/recordings/poses/pose_convention.h"
#include "clients/recordings/text/table.h"

namespace sightline::internal {

// Holds timed poses or, if the file has no times, one pose for each scan.
struct PoseFile {
  std::vector<TimedPose> timed;  // Oldest first.
  Table<Pose> per_scan;
};

// Reads the lines that PoseLineParser knows. Those that cannot be read, or go back in time, give
// one warning. A file without any pose is an error, and so is one in which over 1000 lines cannot
// be read before as many can.
absl::StatusOr<PoseFile> ReadPoseFile(const std::filesystem::path& path,
                                      const PoseConvention& convention, Warnings* warnings);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_POSES_POSE_FILE_H_

// Reads a KITTI odometry or SemanticKITTI sequence as a Recording: deskewed scans, and poses of the
// camera, which are converted to the LiDAR's.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_KITTI_KITTI_SEQUENCE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_KITTI_KITTI_SEQUENCE_H_

#include <filesystem>
#include <memory>

#include "absl/status/statusor.h"
#include "clients/recordings/open_recording.h"

namespace sightline::internal {

bool IsKittiSequence(const std::filesystem::path& folder);

absl::StatusOr<std::unique_ptr<Recording>> OpenKittiSequence(const std::filesystem::path& folder,
                                                             const RecordingOptions& options);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_KITTI_KITTI_SEQUENCE_H_

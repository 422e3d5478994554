// Reads a KITTI raw drive as a Recording: scans that are not deskewed, and a GPS/INS log.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_KITTI_KITTI_DRIVE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_KITTI_KITTI_DRIVE_H_

#include <filesystem>
#include <memory>

#include "absl/status/statusor.h"
#include "clients/recordings/open_recording.h"

namespace sightline::internal {

bool IsKittiDrive(const std::filesystem::path& folder);

absl::StatusOr<std::unique_ptr<Recording>> OpenKittiDrive(const std::filesystem::path& folder,
                                                          const RecordingOptions& options);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_KITTI_KITTI_DRIVE_H_

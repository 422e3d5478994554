#ifndef SIGHTLINE_CLIENTS_RECORDINGS_KITTI_KITTI_CAMERA_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_KITTI_KITTI_CAMERA_H_

#include <filesystem>

#include "absl/status/status.h"
#include "clients/recordings/scan_folder.h"

namespace sightline::internal {

// Adds the rectified images of image_02, and their camera, to the playlist of a raw drive, whose
// info has the LiDAR's mount by now. The calibration files lie in the drive's folder or above it.
// An image that cannot be read is played as a warning.
absl::Status AddKittiCamera(const std::filesystem::path& drive, Playlist* playlist);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_KITTI_KITTI_CAMERA_H_

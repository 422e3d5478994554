// Builds the ground truth of a KITTI raw drive.

#ifndef SIGHTLINE_CLIENTS_EVALUATION_FILES_KITTI_TRUTH_H_
#define SIGHTLINE_CLIENTS_EVALUATION_FILES_KITTI_TRUTH_H_

#include <filesystem>

#include "absl/status/statusor.h"
#include "clients/evaluation/truth.h"

namespace sightline::eval::internal {

// Combines the drive's tracking labels with its scans, which give each object's returns, and with
// its GPS/INS log, which gives velocities. Refuses a damaged drive, whose scores would mislead.
absl::StatusOr<Truth> ReadKittiTruth(const std::filesystem::path& drive);

}  // namespace sightline::eval::internal

#endif  // SIGHTLINE_CLIENTS_EVALUATION_FILES_KITTI_TRUTH_H_

// Finds the files of a bag that its recorder has split.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_BAG_PARTS_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_BAG_PARTS_H_

#include <deque>
#include <filesystem>

#include "absl/status/statusor.h"

namespace sightline::internal {

// Whether `path` is a ROS 2 bag's metadata.yaml, or the folder of one.
bool HasBagMetadata(const std::filesystem::path& path);
absl::StatusOr<std::deque<std::filesystem::path>> PartsInMetadata(
    const std::filesystem::path& path);

// For ROS 1, and for a ROS 2 recorder that died before it wrote its metadata. The parts are in
// order, and one that is missing between two others is listed too. Empty unless the folder holds
// the parts of just one bag.
std::deque<std::filesystem::path> PartsInFolder(const std::filesystem::path& folder);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_BAG_PARTS_H_

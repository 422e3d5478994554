// Reads and writes rig files, which docs/rigs.md describes.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_RIG_RIG_FILE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_RIG_RIG_FILE_H_

#include <filesystem>

#include "absl/status/statusor.h"
#include "engine/core/pose.h"
#include "net/rig/rig.h"  // IWYU pragma: export

namespace sightline {

inline constexpr char kRigFileName[] = "rig.yaml";

// Whether `path` is a folder that holds rig.yaml, or a YAML file that is meant as a rig.
bool IsRig(const std::filesystem::path& path);

// Takes the file, or a folder that holds rig.yaml. An error names the file, the line and the key.
absl::StatusOr<Rig> ReadRigFile(const std::filesystem::path& path);

// Replaces the file. If the rig was read from a file, its relative paths are rewritten so that they
// lead to the same files from the new place. Mounts are rounded to six decimals.
absl::Status WriteRigFile(const Rig& rig, const std::filesystem::path& path);

using net_internal::CheckOtherMounts;

Pose PoseOfMount(const RigMount& mount);
RigMount MountOfPose(const Pose& pose);

}  // namespace sightline

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_RIG_RIG_FILE_H_

// Reads a PCD, PLY or .bin file, or a folder with one for each scan, as a Recording. It has no
// poses and no mount.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_CLOUD_FILES_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_CLOUD_FILES_H_

#include <filesystem>
#include <memory>

#include "absl/status/statusor.h"
#include "clients/recordings/open_recording.h"

namespace sightline::internal {

bool IsCloudFiles(const std::filesystem::path& path);

absl::StatusOr<std::unique_ptr<Recording>> OpenCloudFiles(const std::filesystem::path& path,
                                                          const RecordingOptions& options);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_CLOUD_FILES_H_

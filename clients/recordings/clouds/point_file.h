// Reads PCD files with DATA ascii, binary or binary_compressed, and the vertices of PLY files.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_POINT_FILE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_POINT_FILE_H_

#include <filesystem>
#include <string>

#include "absl/status/statusor.h"
#include "clients/recordings/clouds/point_table.h"
#include "clients/recordings/text/table.h"

namespace sightline::internal {

bool IsPointFile(const std::filesystem::path& path);

// The table is a view of `storage`. A file that is cut off keeps its whole points, and a line that
// cannot be read becomes a point that is not a number; both give a warning.
absl::StatusOr<PointTable> ReadPointFile(const std::filesystem::path& path, std::string* storage,
                                         Warnings* warnings);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_POINT_FILE_H_

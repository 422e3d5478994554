// Reads the file of --paths. docs/planner.md defines its format.

#ifndef SIGHTLINE_CLIENTS_CLI_PATH_FILE_H_
#define SIGHTLINE_CLIENTS_CLI_PATH_FILE_H_

#include <filesystem>

#include "absl/status/statusor.h"
#include "sightline/v1/input.pb.h"

namespace sightline::cli {

// The default is the most that any server can be configured to take.
struct PathFileLimits {
  int max_paths = 1024;
  int max_points = 1'000'000;
};

// Gives at least one path. An error names the file, the line and the cause.
absl::StatusOr<v1::PathSet> ReadPathFile(const std::filesystem::path& file,
                                         const PathFileLimits& limits = {});

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_PATH_FILE_H_

// Reads the files that `replay --out` wrote, for scoring.

#ifndef SIGHTLINE_CLIENTS_EVALUATION_FILES_RESULT_FOLDER_H_
#define SIGHTLINE_CLIENTS_EVALUATION_FILES_RESULT_FOLDER_H_

#include <filesystem>

#include "absl/status/statusor.h"
#include "clients/evaluation/reported.h"

namespace sightline::eval {

// Reads objects.csv, and poses.txt if it is there.
absl::StatusOr<Reported> ReadResultFolder(const std::filesystem::path& folder);

}  // namespace sightline::eval

#endif  // SIGHTLINE_CLIENTS_EVALUATION_FILES_RESULT_FOLDER_H_

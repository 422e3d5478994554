// Decides which files in a folder are an earlier run's results, and so may be replaced.

#ifndef SIGHTLINE_CLIENTS_RESULTS_RESULT_FOLDER_H_
#define SIGHTLINE_CLIENTS_RESULTS_RESULT_FOLDER_H_

#include <filesystem>
#include <vector>

#include "absl/status/status.h"

namespace sightline {

// The files in `folder` that a new run replaces or removes.
std::vector<std::filesystem::path> ResultFilesIn(const std::filesystem::path& folder);

// Fails if one of those files seems to be the user's own. Data sets have a poses.txt, an
// objects.csv and labels too, so these count as results only beside a file that only a run writes.
absl::Status CheckResultsMayReplace(const std::filesystem::path& folder);

// Creates the folder, or removes all results from it. Removing, unlike overwriting, leaves the
// other end of a link as it is.
absl::Status PrepareResultFolder(const std::filesystem::path& folder);

}  // namespace sightline

#endif  // SIGHTLINE_CLIENTS_RESULTS_RESULT_FOLDER_H_

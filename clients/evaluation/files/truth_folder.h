// Writes and reads the ground truth of a recording.

#ifndef SIGHTLINE_CLIENTS_EVALUATION_FILES_TRUTH_FOLDER_H_
#define SIGHTLINE_CLIENTS_EVALUATION_FILES_TRUTH_FOLDER_H_

#include <filesystem>

#include "absl/status/statusor.h"
#include "clients/evaluation/truth.h"

namespace sightline::eval {

// Where a simulated recording keeps its truth.
inline constexpr char kTruthFolder[] = "truth";

// The truth must be for the end of each scan and cover all directions, as the simulator's does.
// docs/evaluation.md gives the format.
absl::Status WriteTruthFolder(const Truth& truth, const std::filesystem::path& folder);

// Fails if WriteTruthFolder would replace a file that is not of an earlier truth.
absl::Status CheckTruthMayReplace(const std::filesystem::path& folder);

// Reads such a folder, the recording that holds it, or a KITTI raw drive with tracking labels.
absl::StatusOr<Truth> ReadTruth(const std::filesystem::path& folder);

}  // namespace sightline::eval

#endif  // SIGHTLINE_CLIENTS_EVALUATION_FILES_TRUTH_FOLDER_H_

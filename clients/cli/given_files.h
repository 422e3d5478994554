// Keeps a command from writing over its own input.

#ifndef SIGHTLINE_CLIENTS_CLI_GIVEN_FILES_H_
#define SIGHTLINE_CLIENTS_CLI_GIVEN_FILES_H_

#include <filesystem>
#include <vector>

#include "absl/status/status.h"

namespace sightline::cli {

// Fails if one of `replaced`, the files that a command is about to replace or remove in the folder
// `out`, is one of the `given` files or lies in one of the `given` folders. Files are compared by
// identity, so links and other spellings of a path do not hide them. `out` itself may be, or lie
// in, a given folder. Paths that are empty or missing are ignored.
absl::Status CheckGivenFilesAreKept(const std::vector<std::filesystem::path>& given,
                                    const std::filesystem::path& out,
                                    const std::vector<std::filesystem::path>& replaced);

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_GIVEN_FILES_H_

// Reads the small text files that users edit: configuration, certificates and tokens.

#ifndef SIGHTLINE_NET_SETTINGS_FILE_H_
#define SIGHTLINE_NET_SETTINGS_FILE_H_

#include <string>

#include "absl/status/statusor.h"

namespace sightline::net_internal {

// Returns a file of up to 4 MiB as UTF-8 with LF line ends. The file may have a byte-order mark, be
// in UTF-16, or have CR line ends. `role` names the file in errors, as in "token".
absl::StatusOr<std::string> ReadSettingsFile(const std::string& role, const std::string& path);

}  // namespace sightline::net_internal

#endif  // SIGHTLINE_NET_SETTINGS_FILE_H_

#ifndef SIGHTLINE_NET_SETTINGS_FILE_H_
#define SIGHTLINE_NET_SETTINGS_FILE_H_

#include <string>

#include "absl/status/statusor.h"

namespace sightline::net_internal {

// A text file of up to 4 MiB as UTF-8 with LF line ends, however an editor saved it: with a byte
// order mark, in UTF-16, or with CR. `role` names the file in an error, as in "token".
absl::StatusOr<std::string> ReadSettingsFile(const std::string& role, const std::string& path);

}  // namespace sightline::net_internal

#endif  // SIGHTLINE_NET_SETTINGS_FILE_H_

#ifndef SIGHTLINE_CLIENTS_CONVERTER_CONVERT_H_
#define SIGHTLINE_CLIENTS_CONVERTER_CONVERT_H_

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>

#include "absl/status/statusor.h"
#include "clients/recordings/recording.h"

namespace sightline {

struct Conversion {
  int files = 0;
  int64_t points = 0;
};

// Writes each turn of `recording` to `folder` as a PCD file, as the sensor measured it: no mount,
// no motion compensation and no limit of range. Unlike a scan, a turn begins at the sensor's own
// zero and keeps every point. Fails if there is no turn; what came before an error is written.
absl::StatusOr<Conversion> ConvertToPcd(Recording* recording, const std::filesystem::path& folder,
                                        const std::function<void(const std::string&)>& warn);

}  // namespace sightline

#endif  // SIGHTLINE_CLIENTS_CONVERTER_CONVERT_H_

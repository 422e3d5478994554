// Converts a recording to PCD files, for `sightline convert`.

#ifndef SIGHTLINE_CLIENTS_CONVERTER_CONVERT_H_
#define SIGHTLINE_CLIENTS_CONVERTER_CONVERT_H_

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/recordings/recording.h"

namespace sightline {

struct Conversion {
  int files = 0;
  int64_t points = 0;
};

// The files in `folder` that ConvertToPcd replaces or removes. It fails instead if another program
// wrote one of them.
std::vector<std::filesystem::path> ConvertedFilesIn(const std::filesystem::path& folder);

// Writes each turn of `recording` to `folder` as a PCD file, as the sensor measured it: without
// mount, deskewing or range limit. Unlike a Scan, a turn here begins at the sensor's own zero
// azimuth and keeps every point. Fails if there are no points. Turns before an error are written.
absl::StatusOr<Conversion> ConvertToPcd(Recording* recording, const std::filesystem::path& folder,
                                        const std::function<void(const std::string&)>& warn);

}  // namespace sightline

#endif  // SIGHTLINE_CLIENTS_CONVERTER_CONVERT_H_

#ifndef SIGHTLINE_CLIENTS_CALIBRATION_PICTURE_H_
#define SIGHTLINE_CLIENTS_CALIBRATION_PICTURE_H_

#include <filesystem>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "clients/calibration/calibrate.h"

namespace sightline::calibration {

// Writes a PNG of one moment, with a colour for each sensor: from above, from behind and from the
// right, at the given mounts and at those found. There is a name for each sensor.
absl::Status WritePicture(const Calibration& calibration, std::span<const std::string> names,
                          const std::filesystem::path& path);

}  // namespace sightline::calibration

#endif  // SIGHTLINE_CLIENTS_CALIBRATION_PICTURE_H_

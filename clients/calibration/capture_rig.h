// Plays sensors whose mounts nobody has given, by finding them.

#ifndef SIGHTLINE_CLIENTS_CALIBRATION_CAPTURE_RIG_H_
#define SIGHTLINE_CLIENTS_CALIBRATION_CAPTURE_RIG_H_

#include <filesystem>
#include <memory>

#include "absl/status/statusor.h"
#include "clients/recordings/open_recording.h"

namespace sightline::calibration {

// As OpenRecording, except for a capture with several sensors of which the options choose none, and
// for a rig in which a further sensor has no mount. In the capture, the one with the lowest address
// is the first, and the options' mount and poses are its own. The others are aligned with the
// first. One whose mount the first seconds do not fix completely is left out, with a warning.
absl::StatusOr<std::unique_ptr<Recording>> OpenWithAllSensors(const std::filesystem::path& path,
                                                              const RecordingOptions& options);

}  // namespace sightline::calibration

#endif  // SIGHTLINE_CLIENTS_CALIBRATION_CAPTURE_RIG_H_

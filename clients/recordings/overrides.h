// Replaces a recording's mount or poses with those that the user gives.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_OVERRIDES_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_OVERRIDES_H_

#include <memory>

#include "absl/status/statusor.h"
#include "clients/recordings/open_recording.h"

namespace sightline::internal {

// Wraps `recording` if the options give a mount or a pose file, and otherwise returns it.
absl::StatusOr<std::unique_ptr<Recording>> ApplyOverrides(std::unique_ptr<Recording> recording,
                                                          const RecordingOptions& options);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_OVERRIDES_H_

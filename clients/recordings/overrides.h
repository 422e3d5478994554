// Replaces a recording's mount, outline or poses with those that the user gives.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_OVERRIDES_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_OVERRIDES_H_

#include <memory>

#include "absl/status/statusor.h"
#include "clients/recordings/open_recording.h"

namespace sightline::internal {

// Wraps `recording` if the options change it, and otherwise returns it. `poses_are_converted` says
// that its own poses need no more regard for the options' convention.
absl::StatusOr<std::unique_ptr<Recording>> ApplyOverrides(std::unique_ptr<Recording> recording,
                                                          const RecordingOptions& options,
                                                          bool poses_are_converted);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_OVERRIDES_H_

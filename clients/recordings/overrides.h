#ifndef SIGHTLINE_CLIENTS_RECORDINGS_OVERRIDES_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_OVERRIDES_H_

#include <memory>

#include "absl/status/statusor.h"
#include "clients/recordings/open_recording.h"

namespace sightline::internal {

// `recording` with the mount and the pose file that the options give, if any.
absl::StatusOr<std::unique_ptr<Recording>> ApplyOverrides(std::unique_ptr<Recording> recording,
                                                          const RecordingOptions& options);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_OVERRIDES_H_

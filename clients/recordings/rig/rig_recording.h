// Plays the sensors of a rig file as one Recording.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_RIG_RIG_RECORDING_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_RIG_RIG_RECORDING_H_

#include <memory>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "clients/recordings/open_recording.h"
#include "clients/recordings/rig/rig_file.h"

namespace sightline::internal {

// Opens one sensor's source, with options that the rig has filled in.
using SourceOpener = absl::FunctionRef<absl::StatusOr<std::unique_ptr<Recording>>(
    const RigSensor&, RecordingOptions)>;

// Fails, naming the flag, if `options` describe a single sensor, which is the rig's business.
absl::Status CheckOptionsSuitRig(const RecordingOptions& options);

// The readers' errors advise flags. This names a rig's keys in their place.
std::string WithRigKeysForFlags(absl::string_view message);

// The options' poses and outline replace the rig's. `name` is that of the session.
absl::StatusOr<std::unique_ptr<Recording>> OpenRig(const Rig& rig, const std::string& name,
                                                   const RecordingOptions& options,
                                                   SourceOpener open);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_RIG_RIG_RECORDING_H_

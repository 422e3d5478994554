// Reads a bag as a Recording. The bag is opened twice: first to survey its topics, and then to
// play.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_BAG_RECORDING_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_BAG_RECORDING_H_

#include <filesystem>
#include <memory>

#include "absl/status/statusor.h"
#include "clients/recordings/open_recording.h"

namespace sightline::internal {

// Plays one topic of clouds or packets, and the poses. `path` is anything that IsBag accepts.
absl::StatusOr<std::unique_ptr<Recording>> OpenBagRecording(const std::filesystem::path& path,
                                                            const RecordingOptions& options);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_BAG_RECORDING_H_

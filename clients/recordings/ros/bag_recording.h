#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_BAG_RECORDING_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_BAG_RECORDING_H_

#include <filesystem>
#include <memory>

#include "absl/status/statusor.h"
#include "clients/recordings/open_recording.h"

namespace sightline::internal {

// Plays one topic of clouds or packets of whatever IsBag accepts, with its poses.
absl::StatusOr<std::unique_ptr<Recording>> OpenBagRecording(const std::filesystem::path& path,
                                                            const RecordingOptions& options);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_BAG_RECORDING_H_

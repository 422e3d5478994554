#ifndef SIGHTLINE_CLIENTS_CLI_FORWARD_LIVE_RIG_H_
#define SIGHTLINE_CLIENTS_CLI_FORWARD_LIVE_RIG_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/cli/forward/live_sensors.h"
#include "clients/recordings/open_recording.h"

namespace sightline::cli {

// What `forward` is told of the vehicle's sensors: of one by its flags, or of several by a rig
// file.
class LiveRig {
 public:
  // `listen` is HOST:PORT. A rig's source that has a port replaces that port.
  static absl::StatusOr<LiveRig> Create(const RecordingOptions& options, const std::string& listen);

  const std::vector<LiveSensors::Wanted>& wanted() const { return wanted_; }
  const std::filesystem::path& pose_file() const { return pose_file_; }  // The rig's, or empty.

  // Completes the description from the packets. The first sensor must have been found. The server
  // detects the model of one that has not, unless the rig gives it.
  absl::StatusOr<RecordingInfo> Describe(const LiveSensors& sensors, bool has_poses) const;

 private:
  absl::Status DescribeSensor(const LiveSensors& sensors, size_t sensor, RecordingInfo* info) const;

  std::vector<LiveSensors::Wanted> wanted_;
  std::vector<RecordingOptions> options_;  // For each sensor.
  std::filesystem::path pose_file_;
};

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_FORWARD_LIVE_RIG_H_

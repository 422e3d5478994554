// The content of a rig file, which describes a vehicle and its LiDARs. See docs/rigs.md.

#ifndef SIGHTLINE_NET_RIG_RIG_H_
#define SIGHTLINE_NET_RIG_RIG_H_

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "engine/core/vehicle.h"

namespace sightline {

// x, y and z in metres, then roll, pitch and yaw in radians, as for --mount.
using RigMount = std::array<double, 6>;

struct RigSensor {
  std::string name;  // As Sensor.name in input.proto, and never empty.
  // A folder, a file, a bag's topic or ADDRESS:PORT. Empty if the file gives none.
  std::string source;
  std::string frame;  // Chooses by frame_id among the sensors that share a topic. May be empty.
  // Only the first sensor may lack it. The others' are then relative to that sensor.
  std::optional<RigMount> mount;
  std::string model;        // May be empty.
  std::string calibration;  // A file. May be empty.
  int line = 0;             // Where the rig file describes it.
};

struct Rig {
  // Where a path that the rig names is. An empty path stays empty.
  std::filesystem::path Resolve(const std::string& path) const {
    return path.empty() ? std::filesystem::path() : file.parent_path() / path;
  }

  // An error that names the file, the line and the key.
  absl::Status Error(int line, absl::string_view key, absl::string_view cause) const;

  std::filesystem::path file;  // Where it was read from. Empty for a rig that a program has made.
  std::optional<VehicleShape> vehicle;
  int vehicle_line = 0;
  // A pose file of the frame that the mounts are in. May be empty.
  std::string poses;
  std::vector<RigSensor> sensors;  // 1 to kMaxSensors.
};

namespace net_internal {

// Fails if a sensor other than the first has no mount. Only a recording can do without.
absl::Status CheckOtherMounts(const Rig& rig);

// Checks everything but the ranges of the outline, and opens no file that the rig names.
absl::StatusOr<Rig> ParseRigFile(const std::filesystem::path& path);

}  // namespace net_internal
}  // namespace sightline

#endif  // SIGHTLINE_NET_RIG_RIG_H_

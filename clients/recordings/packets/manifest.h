#ifndef SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_MANIFEST_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_MANIFEST_H_

#include <filesystem>
#include <string>

#include "absl/status/statusor.h"
#include "clients/recordings/text/key_file.h"
#include "engine/core/vehicle.h"

namespace sightline::internal {

// The manifest.txt of a Sightline recording or truth folder. It names the folder's format and
// version, and describes the vehicle. Unknown keys are skipped, so adding one needs no new version.
struct Manifest {
  static constexpr const char* kFileName = "manifest.txt";

  // Whether `folder` has a manifest of this format, in any version.
  static bool ExistsIn(const std::filesystem::path& folder, const char* format);
  // Refuses a version that this release does not know.
  static absl::StatusOr<Manifest> Read(const std::filesystem::path& folder, const char* format);
  // The lines that Read needs. A format may add its own.
  static std::string Text(const char* format, const VehicleShape& vehicle);

  KeyFile keys;
  VehicleShape vehicle;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_MANIFEST_H_

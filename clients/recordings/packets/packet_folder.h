// Writes and reads Sightline's own kind of recording: a folder with a manifest, a pcap, the
// sensor's calibration and the vehicle's poses. docs/simulator.md gives the format.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_PACKET_FOLDER_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_PACKET_FOLDER_H_

#include <filesystem>
#include <memory>

#include "absl/status/statusor.h"
#include "clients/recordings/open_recording.h"

namespace sightline {

// Writes all of `recording`, which must hold packets and local poses of the vehicle. Replaces an
// earlier recording in `folder`, but refuses to overwrite other files. Several sensors, which must
// have names, get such a folder each, and a rig file beside them.
absl::Status WritePacketFolder(Recording* recording, const std::filesystem::path& folder);

namespace internal {

bool IsPacketFolder(const std::filesystem::path& folder);

absl::StatusOr<std::unique_ptr<Recording>> OpenPacketFolder(const std::filesystem::path& folder,
                                                            const RecordingOptions& options);

}  // namespace internal
}  // namespace sightline

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_PACKET_FOLDER_H_

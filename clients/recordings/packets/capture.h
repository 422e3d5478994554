// Reads one sensor's packets from a pcap or pcapng file as a Recording, without poses or a mount.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_CAPTURE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_CAPTURE_H_

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/recordings/open_recording.h"

namespace sightline {

// The LiDARs that send at the start of a capture, each as "ADDRESS:PORT", by ascending address.
// Empty if `path` is no readable capture.
std::vector<std::string> SendersInCapture(const std::filesystem::path& path);

namespace internal {

bool IsCapture(const std::filesystem::path& path);

absl::StatusOr<std::unique_ptr<Recording>> OpenCapture(const std::filesystem::path& path,
                                                       const RecordingOptions& options);

}  // namespace internal
}  // namespace sightline

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_CAPTURE_H_

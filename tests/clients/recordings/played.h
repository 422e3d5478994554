#ifndef SIGHTLINE_TESTS_CLIENTS_RECORDINGS_PLAYED_H_
#define SIGHTLINE_TESTS_CLIENTS_RECORDINGS_PLAYED_H_

#include <filesystem>
#include <string>
#include <vector>

#include "clients/recordings/open_recording.h"

namespace sightline::test {

// All that a recording gives.
struct Played {
  RecordingInfo info;
  std::vector<Packet> packets;
  std::vector<PointCloud> clouds;
  std::vector<TimedPose> poses;
  std::string order;     // A letter for each cloud and pose: c or p.
  std::string warnings;  // A line for each.
  std::string error;     // Empty if it was opened and played to its end.
};

Played PlayAll(const std::filesystem::path& path, const RecordingOptions& options = {});

// Whether it played without an error, and with just one warning, which holds `text`.
bool WarnsOnlyOf(const Played& played, const std::string& text);

// Empty if `played` keeps what readers promise for any input, and otherwise the broken promise.
std::string BrokenPromise(const Played& played);

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_CLIENTS_RECORDINGS_PLAYED_H_

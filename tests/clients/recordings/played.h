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
  std::string warnings;
  std::string error;  // Empty if it was opened and played to its end.
};

Played PlayAll(const std::filesystem::path& path, const RecordingOptions& options = {});

// Empty if `played` keeps what readers promise for any input, and otherwise the broken promise.
std::string BrokenPromise(const Played& played);

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_CLIENTS_RECORDINGS_PLAYED_H_

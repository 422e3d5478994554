// What `replay` and `demo` share: starting a server and a viewer if needed, and playing a recording
// through them.

#ifndef SIGHTLINE_CLIENTS_CLI_REPLAY_PLAY_H_
#define SIGHTLINE_CLIENTS_CLI_REPLAY_PLAY_H_

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "clients/cli/connection_flags.h"
#include "clients/recordings/recording.h"
#include "sightline/v1/input.pb.h"

namespace sightline::cli {

struct PlayOptions {
  std::string server;          // HOST:PORT; empty for a server in this process.
  int threads = 0;             // Of the server in this process; 0 for one per core.
  ConnectionFlags connection;  // To another server.

  std::string session;  // Empty for the recording's name.
  std::string profile = "urban";
  std::string compression;                    // Empty for the client library's default.
  bool realtime = false;                      // Keeps the recording's pace, in a live session.
  std::string out;                            // The directory for result files; empty for none.
  std::vector<std::filesystem::path> inputs;  // Files and folders that `out` must not replace.
  bool mcap_points = false;
  bool view = false;  // Serves the viewer, and keeps the recording's pace.
  std::string view_address = "127.0.0.1:0";
  bool loop = false;    // With the viewer, repeats even outside a terminal.
  bool repeat = false;  // Set from the second loop on, when nothing is printed.
  bool print_last_scan = false;
  bool no_poses = false;  // Leaves out the recording's poses, so that the server estimates them.
  std::vector<std::string> engine_options;  // Each KEY=VALUE.
  double pose_time_offset_s = 0;            // Added to the times of the poses.
  v1::PathSet paths;  // Sent as the vehicle's. Without any, corridors follow the road.
};

// Opens the recording at its start.
using RecordingSource = std::function<absl::StatusOr<std::unique_ptr<Recording>>()>;

// Sends a recording to a server as its vehicle would. Shows progress and warnings on standard
// error, and a summary on standard output. With the viewer in a terminal, it plays until it is
// interrupted; files and summary are of the first round.
absl::Status Play(const RecordingSource& source, PlayOptions options);

// Flags that `demo` and `replay` share.
void DescribeOutput(PlayOptions* options, Usage* usage);
void DescribeViewing(PlayOptions* options, Usage* usage);

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_REPLAY_PLAY_H_

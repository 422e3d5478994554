#ifndef SIGHTLINE_LOADTEST_SOURCE_FLAGS_H_
#define SIGHTLINE_LOADTEST_SOURCE_FLAGS_H_

#include <string>

#include "absl/status/statusor.h"
#include "clients/cli/recording_flags.h"
#include "loadtest/packet_loop.h"

namespace sightline::load {

// The flags that say what the vehicles send.
class SourceFlags {
 public:
  // Adds arguments that point into this object.
  void Describe(cli::Usage* usage);

  // Reads the recording, or renders the scenario.
  absl::StatusOr<PacketLoop> MakeLoop() const;

 private:
  std::string recording_;
  std::string scenario_ = "following";
  double lap_s_ = 9;
  double batch_ms_ = 35;
  cli::RecordingFlags recording_flags_;
};

}  // namespace sightline::load

#endif  // SIGHTLINE_LOADTEST_SOURCE_FLAGS_H_

#ifndef SIGHTLINE_CLIENTS_CLI_STOPPABLE_RECORDING_H_
#define SIGHTLINE_CLIENTS_CLI_STOPPABLE_RECORDING_H_

#include <variant>

#include "clients/cli/stop_signal.h"
#include "clients/recordings/recording.h"

namespace sightline::cli {

// Plays another recording, and ends early once a stop is requested. So whatever writes its records
// finishes as at any other end.
class StoppableRecording final : public Recording {
 public:
  explicit StoppableRecording(Recording* recording) : recording_(recording) {}

  const RecordingInfo& info() const override { return recording_->info(); }

  absl::StatusOr<bool> Next(Record* record) override {
    stopped_ = StopWasRequested();
    if (stopped_) return false;
    absl::StatusOr<bool> more = recording_->Next(record);
    const auto* batch = std::get_if<PacketBatch>(record);
    if (batch != nullptr && !batch->empty()) last_packet_time_ = batch->back().arrival_time;
    return more;
  }

  bool stopped() const { return stopped_; }
  TimeNs last_packet_time() const { return last_packet_time_; }

 private:
  Recording* recording_;
  bool stopped_ = false;
  TimeNs last_packet_time_ = 0;
};

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_STOPPABLE_RECORDING_H_

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_QUEUED_RECORDING_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_QUEUED_RECORDING_H_

#include <deque>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "clients/recordings/recording.h"

namespace sightline::internal {

// `text` with only plain characters, and short enough for a session's name.
std::string ToSessionName(std::string text);

// A base class for readers whose file format yields any number of records at a time. It queues the
// records, batches packets, and limits the warnings.
class QueuedRecording : public Recording {
 public:
  explicit QueuedRecording(RecordingInfo info) : info_(std::move(info)) {
    for (const std::string& warning : std::exchange(info_.setup_warnings, {})) Warn(warning);
  }

  const RecordingInfo& info() const final { return info_; }
  absl::StatusOr<bool> Next(Record* record) final;

  // Queues a warning. Past the first hundred they are only counted.
  void Warn(absl::string_view message);

 protected:
  // Reads on, and queues what it finds. Returns false at the end. Queued records are played before
  // an error is returned. OUT_OF_RANGE means a truncated file, which ends with a warning instead.
  virtual absl::StatusOr<bool> Advance() = 0;

  void Queue(Record record) { queue_.push_back(std::move(record)); }
  // Adds the packet to the last queued batch if that has room, and otherwise starts a new batch.
  void QueuePacket(Packet packet);

 private:
  bool HasWholeRecord() const;

  RecordingInfo info_;
  std::deque<Record> queue_;
  absl::StatusOr<bool> more_ = true;
  int64_t warnings_ = 0;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_QUEUED_RECORDING_H_

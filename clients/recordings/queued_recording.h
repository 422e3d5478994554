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

// The base of readers for which one step through a file gives any number of records.
class QueuedRecording : public Recording {
 public:
  explicit QueuedRecording(RecordingInfo info) : info_(std::move(info)) {}

  const RecordingInfo& info() const final { return info_; }
  absl::StatusOr<bool> Next(Record* record) final;

  // Queues a warning. Past the first hundred they are only counted.
  void Warn(absl::string_view message);

 protected:
  // Takes one step. False at the end. What is queued is played before an error is returned, and
  // a file that is cut off (OUT_OF_RANGE) ends with a warning instead.
  virtual absl::StatusOr<bool> Advance() = 0;

  void Queue(Record record) { queue_.push_back(std::move(record)); }
  // Joins the batch at the end of the queue, if there is one with room.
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

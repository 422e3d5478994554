#ifndef SIGHTLINE_SERVICE_PUBLISH_OUTBOX_H_
#define SIGHTLINE_SERVICE_PUBLISH_OUTBOX_H_

#include <cstdint>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"

namespace sightline::service_internal {

// The sending side of a call. Neither method blocks or calls back.
class Stream {
 public:
  virtual ~Stream() = default;

  // Starts to write one encoded message, and reports its end to Outbox::OnWritten.
  virtual void Send(std::string message) = 0;
  // The last use of the stream. Never called while a write is under way.
  virtual void End(const absl::Status& status) = 0;
};

// What waits to be written to one stream. Thread-safe.
//
// An entry replaces the waiting one of the same slot. So a receiver that does not read costs one
// entry a slot, and gets the newest of each when it wakes.
class Outbox {
 public:
  // Responses of one kind, of which only the newest matters.
  struct Slot {
    int kind = 0;
    int variant = 0;
    friend bool operator==(const Slot&, const Slot&) = default;
  };
  // Makes an entry's messages, at least one, when its turn comes. It learns how many entries it
  // replaced. The encoders of one outbox run one at a time, in order.
  using Encoder = std::function<std::vector<std::string>(uint64_t replaced)>;

  // `stream` must last until the outbox ends it.
  explicit Outbox(Stream* stream) : stream_(stream) {}

  // An entry without a slot is never replaced; its sender bounds these with unslotted_entries.
  void Post(std::optional<Slot> slot, Encoder encoder);
  void Post(Slot slot, std::string message);
  int unslotted_entries() const;

  // Ends the stream after what waits. Only the first call counts, and later entries are ignored.
  void Close(absl::Status status);
  // The receiver has gone: forgets what waits, and ignores later entries.
  void Discard();

  void OnWritten();

 private:
  struct Entry {
    std::optional<Slot> slot;
    Encoder encoder;
    uint64_t replaced = 0;
  };

  // Starts the next write, or ends the stream, unless it is busy. Releases the lock.
  void Pump(std::unique_lock<std::mutex> lock);

  Stream* const stream_;
  mutable std::mutex mutex_;
  std::deque<Entry> entries_;
  std::deque<std::string> messages_;  // The unwritten rest of the entry last encoded.
  std::optional<absl::Status> final_status_;
  bool discarding_ = false;
  bool busy_ = false;  // Encoding, writing, or ended. Who sets it may use the stream.
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_PUBLISH_OUTBOX_H_

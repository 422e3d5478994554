// The queue of outgoing responses of one gRPC stream.

#ifndef SIGHTLINE_SERVICE_PUBLISH_OUTBOX_H_
#define SIGHTLINE_SERVICE_PUBLISH_OUTBOX_H_

#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/status.h"
#include "engine/core/mutex.h"

namespace sightline::service_internal {

// The sending side of a gRPC call. Neither method blocks or calls back synchronously.
class Stream {
 public:
  virtual ~Stream() = default;

  // Starts to write one encoded message, and reports its end to Outbox::OnWritten.
  virtual void Send(std::string message) = 0;
  // Ends the call, after which the stream is not used again. Never called during a write.
  virtual void End(const absl::Status& status) = 0;
};

// Queues responses for one stream, and writes them one at a time. Thread-safe.
//
// A new entry replaces a queued entry with the same slot. So a receiver that does not read costs at
// most one entry for each slot, and gets the newest of each when it reads again.
class Outbox {
 public:
  // Identifies a kind of response of which only the newest matters.
  struct Slot {
    int kind = 0;
    int variant = 0;
    friend bool operator==(const Slot&, const Slot&) = default;
  };
  // Returns an entry's messages, at least one, just before they are written. `replaced` is the
  // number of older entries that it replaced. The encoders of one outbox run one at a time, in
  // order.
  using Encoder = std::function<std::vector<std::string>(uint64_t replaced)>;

  // `stream` must last until the outbox ends it.
  explicit Outbox(Stream* stream) : stream_(stream) {}

  // An entry without a slot is never replaced, so its sender must limit unslotted_entries().
  void Post(std::optional<Slot> slot, Encoder encoder);
  void Post(Slot slot, std::string message);
  int unslotted_entries() const;

  // Ends the stream once the queue is written. Only the first call counts, and later entries are
  // ignored.
  void Close(absl::Status status);
  // For a receiver that has gone: drops the queue, and ignores later entries.
  void Discard();

  // Reports that the write started by Stream::Send has completed.
  void OnWritten();

 private:
  struct Entry {
    std::optional<Slot> slot;
    Encoder encoder;
    uint64_t replaced = 0;
  };

  // What to do with the stream next: nothing, write a message, encode an entry and write its first
  // message, or end the stream with a status.
  using Action = std::variant<std::monostate, std::string, Entry, absl::Status>;

  // Unless the stream is busy or there is nothing to do, marks it busy and returns the action.
  Action ClaimNextAction() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Runs without the lock: encoding can take milliseconds, and must not block a session's Post.
  void Perform(Action action) ABSL_LOCKS_EXCLUDED(mutex_);
  std::string PopMessage() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  Stream* const stream_;
  mutable Mutex mutex_;
  std::deque<Entry> entries_ ABSL_GUARDED_BY(mutex_);
  // The messages of the entry last encoded that are not yet written.
  std::deque<std::string> messages_ ABSL_GUARDED_BY(mutex_);
  std::optional<absl::Status> final_status_ ABSL_GUARDED_BY(mutex_);
  bool discarding_ ABSL_GUARDED_BY(mutex_) = false;
  // Set while encoding or writing, and after the end. The thread that sets it may use the stream.
  bool busy_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_PUBLISH_OUTBOX_H_

// The queue of outgoing responses of one gRPC stream.

#ifndef SIGHTLINE_SERVICE_PUBLISH_OUTBOX_H_
#define SIGHTLINE_SERVICE_PUBLISH_OUTBOX_H_

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "absl/status/status.h"
#include "engine/core/mutex.h"
#include "service/ops/round_robin.h"
#include "service/publish/result_pacer.h"

namespace sightline::service_internal {

class LargeResults;

// The sending side of a gRPC call. No method blocks, and only Cancel may call back synchronously.
class Stream {
 public:
  virtual ~Stream() = default;

  // Starts to write one encoded message, and reports its end to Outbox::OnWritten.
  virtual void Send(std::string message) = 0;
  // Ends the call, after which the stream is not used again. Never called during a write.
  virtual void End(const absl::Status& status) = 0;
  // Makes a write in progress fail.
  virtual void Cancel() {}
};

// Queues responses for one stream, and writes them one at a time. Thread-safe.
//
// A new entry replaces a queued entry with the same slot. So a receiver that does not read costs at
// most one entry for each slot, and gets the newest of each when it reads again.
//
// A live result also waits until the receiver's probes allow it, and a large one for its turn. It
// is encoded only then, so it is the newest.
class Outbox : public std::enable_shared_from_this<Outbox> {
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

  struct Traits {
    bool result = false;  // It counts in Probe.results_received.
    bool live = false;
    bool large = false;
    bool overtakes = false;  // It passes a result that waits.
  };

  // Work that an entry needs before it is encoded, and that is too long for the thread which
  // happens to find the stream free. It begins only when the entry is next to be written, so an
  // entry that is replaced causes none.
  struct Preparation {
    std::shared_ptr<RoundRobin> strand;  // Runs the steps, and then the encoder. Null for no work.
    RoundRobin::Task step;
  };

  // `stream` must last until the outbox ends it. Without `large_results`, they need no turn.
  explicit Outbox(Stream* stream, LargeResults* large_results = nullptr)
      : stream_(stream), large_results_(large_results) {}

  // An entry without a slot is never replaced, so its sender must limit unslotted_entries().
  void Post(std::optional<Slot> slot, Encoder encoder, Traits traits, Preparation preparation = {});
  void Post(std::optional<Slot> slot, Encoder encoder) { Post(slot, std::move(encoder), Traits()); }
  void Post(Slot slot, std::string message);
  int unslotted_entries() const;
  bool HasWaitingResult() const;

  void OnProbe(const v1::Probe& probe);
  // For LargeResults.
  void TakeTurn();
  void CutOff();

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
    Traits traits;
    Preparation preparation;
  };

  // What to do with the stream next: nothing, write a message, encode an entry and write its first
  // message, or end the stream with a status.
  using Action = std::variant<std::monostate, std::string, Entry, absl::Status>;

  // Unless the stream is busy or there is nothing to do, marks it busy and returns the action.
  Action ClaimNextAction() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  bool MayWrite(const Entry& entry) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void ReportUnsent() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Runs without the lock: encoding can take milliseconds, and must not block a session's Post.
  void Perform(Action action) ABSL_LOCKS_EXCLUDED(mutex_);
  void StartPreparing(Entry entry) ABSL_LOCKS_EXCLUDED(mutex_);
  // Returns whether another step is needed.
  bool Prepare(const Entry& entry) ABSL_LOCKS_EXCLUDED(mutex_);
  void EncodeAndSend(const Entry& entry) ABSL_LOCKS_EXCLUDED(mutex_);
  std::string PopMessage() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  Stream* const stream_;
  LargeResults* const large_results_;
  mutable Mutex mutex_;
  std::deque<Entry> entries_ ABSL_GUARDED_BY(mutex_);
  // The messages of the entry last encoded that are not yet written.
  std::deque<std::string> messages_ ABSL_GUARDED_BY(mutex_);
  std::optional<absl::Status> final_status_ ABSL_GUARDED_BY(mutex_);
  bool discarding_ ABSL_GUARDED_BY(mutex_) = false;
  // Set while encoding or writing, and after the end. The thread that sets it may use the stream.
  bool busy_ ABSL_GUARDED_BY(mutex_) = false;
  ResultPacer pacer_ ABSL_GUARDED_BY(mutex_);
  bool has_turn_ ABSL_GUARDED_BY(mutex_) = false;
  bool writing_large_ ABSL_GUARDED_BY(mutex_) = false;
  bool cancelling_ ABSL_GUARDED_BY(mutex_) =
      false;  // CutOff uses the stream, so it may not be ended.
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_PUBLISH_OUTBOX_H_

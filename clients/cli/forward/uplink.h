#ifndef SIGHTLINE_CLIENTS_CLI_FORWARD_UPLINK_H_
#define SIGHTLINE_CLIENTS_CLI_FORWARD_UPLINK_H_

#include <chrono>
#include <cstdint>
#include <deque>
#include <future>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "clients/cpp/client.h"
#include "clients/recordings/recording.h"
#include "engine/core/mutex.h"

namespace sightline::cli {

// Keeps a live session open on a thread of its own, and opens another whenever the client gives it
// up. Reports on standard error. Destroying it waits for that thread, so stop it first.
class Uplink {
 public:
  // `description` says what goes where.
  Uplink(client::Client client, v1::OpenSession open, std::string description);

  // Never waits: if the server is slow or away, the oldest records are dropped.
  void Offer(Record record);

  // Whether it has stopped, or the server has refused the session for a reason that will not pass.
  bool HasEnded(std::chrono::milliseconds patience = {}) const;
  // Asks it to send what is queued and to finish the session.
  void Stop();
  // Once it has ended: the refusal, if there was one.
  absl::Status TakeOutcome() { return outcome_.get(); }

  int64_t sent_packets() const;
  int64_t dropped_packets() const;

 private:
  absl::Status Run();
  // One session, until it breaks or is stopped.
  absl::Status Feed();
  // Nothing once it is stopped and the queue is empty.
  std::optional<Record> Take();

  const client::Client client_;
  const v1::OpenSession open_;
  const std::string description_;

  mutable Mutex mutex_;
  CondVar changed_;
  std::deque<Record> queue_ ABSL_GUARDED_BY(mutex_);
  bool stopped_ ABSL_GUARDED_BY(mutex_) = false;
  int64_t offered_packets_ ABSL_GUARDED_BY(mutex_) = 0;
  int64_t sent_packets_ ABSL_GUARDED_BY(mutex_) = 0;

  std::future<absl::Status> outcome_;  // Last, since its thread uses the rest.
};

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_FORWARD_UPLINK_H_

#ifndef SIGHTLINE_CLIENTS_CLI_FORWARD_UPLINK_H_
#define SIGHTLINE_CLIENTS_CLI_FORWARD_UPLINK_H_

#include <chrono>
#include <cstdint>
#include <deque>
#include <future>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "clients/cli/forward/notices.h"
#include "clients/cpp/client.h"
#include "clients/recordings/recording.h"
#include "engine/core/mutex.h"

namespace sightline::cli {

// Sends queued packets and poses to a live session, on its own thread. If the client gives up on
// the session, it opens a new one. Reports progress on standard error. The destructor waits for the
// thread, so call Stop first.
class Uplink {
 public:
  // `description` names the source and the server, for the progress message.
  Uplink(client::Client client, v1::OpenSession open, std::string description, Notices* notices);

  // Queues a record without blocking. If the queue is full, the oldest record is dropped.
  void Offer(Record record);

  // Waits for up to `timeout`, and returns whether the thread has ended: after Stop, or because the
  // server refused the session permanently.
  bool HasEnded(std::chrono::milliseconds timeout = {}) const;
  // Asks it to send what is queued and to finish the session.
  void Stop();
  // After HasEnded: OK, or the server's refusal.
  absl::Status TakeOutcome() { return outcome_.get(); }

  int64_t sent_packets() const;
  int64_t dropped_packets() const;
  // Among those packets.
  int64_t left_out_scans() const;

 private:
  absl::Status Run();
  // Runs one session until it fails or Stop is called.
  absl::Status RunSession();
  absl::Status SendAll(client::VehicleSession& session);
  void CountLosses(const client::VehicleSession& session);
  // Waits for the next record. Returns nullopt once Stop was called and the queue is empty.
  std::optional<Record> Take();

  const client::Client client_;
  const v1::OpenSession open_;
  const std::string description_;
  Notices* const notices_;
  client::VehicleSession::Losses session_losses_;  // Already counted, of the present session.

  mutable Mutex mutex_;
  CondVar changed_;
  std::deque<Record> queue_ ABSL_GUARDED_BY(mutex_);
  bool stopped_ ABSL_GUARDED_BY(mutex_) = false;
  int64_t offered_packets_ ABSL_GUARDED_BY(mutex_) = 0;
  int64_t sent_packets_ ABSL_GUARDED_BY(mutex_) = 0;
  int64_t left_out_scans_ ABSL_GUARDED_BY(mutex_) = 0;

  std::future<absl::Status> outcome_;  // Last, since its thread uses the rest.
};

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_FORWARD_UPLINK_H_

#ifndef SIGHTLINE_SERVICE_SESSION_INGEST_CALL_H_
#define SIGHTLINE_SERVICE_SESSION_INGEST_CALL_H_

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "engine/core/mutex.h"
#include "service/ops/access.h"
#include "service/publish/outbox.h"
#include "service/session/inbox.h"

namespace sightline::service_internal {

// The state of one Ingest call, independent of gRPC's types: its inbox, outbox and caller. A
// resumed session uses several calls in turn. Thread-safe, and no method blocks.
class IngestCall {
 public:
  // Neither `stream` nor `read_next` is used once the call has been ended.
  IngestCall(Stream* stream, std::function<void()> read_next, Caller caller, std::string peer);

  // Events from gRPC's threads.
  void OnRequest(Request request);
  // A request was beyond a limit, and was not parsed. Nothing more is read.
  void OnRefusedRequest(absl::Status status);
  void OnEndOfRequests();
  void OnWritten();
  void OnCancelled();

  // `listener` is called after each later event, and must not block.
  void SetListener(std::function<void()> listener);
  // Ends the call once its queued responses are written.
  void End(const absl::Status& status);

  // Call it just before `opened` is posted. Later probes are answered as they arrive, however busy
  // the workers are.
  void StartEchoing(const v1::Probe& first);
  // Keeps a vehicle that probes from taking a congested link for a dead server.
  void SendSignOfLifeIfDue(Clock::time_point now);

  // Not OK after OnRefusedRequest.
  absl::Status refusal() const;
  Clock::time_point first_arrival() const { return first_arrival_; }
  // For how long nothing has come from a vehicle that is expected to send all the time, because it
  // probes or has sent sensor data. Otherwise 0.
  Clock::duration silence() const;
  Inbox& inbox() { return inbox_; }
  const std::shared_ptr<Outbox>& outbox() const { return outbox_; }
  bool cancelled() const { return cancelled_; }
  // The highest IngestRequest.responses_received so far, including requests that are still queued.
  uint64_t responses_received() const { return responses_received_; }
  const Caller& caller() const { return caller_; }
  const std::string& peer() const { return peer_; }

 private:
  void Notify();

  Inbox inbox_;
  const std::shared_ptr<Outbox> outbox_;
  const Caller caller_;
  const std::string peer_;
  std::atomic<bool> cancelled_ = false;
  std::atomic<uint64_t> responses_received_ = 0;
  std::atomic<Clock::time_point> first_arrival_ = Clock::time_point();
  std::atomic<Clock::time_point> last_arrival_ = Clock::time_point();
  std::atomic<Clock::time_point> last_echo_ = Clock::time_point();
  std::atomic<bool> echoing_ = false;
  std::atomic<bool> has_sent_data_ = false;
  mutable Mutex listener_mutex_;
  absl::Status refusal_ ABSL_GUARDED_BY(listener_mutex_);
  std::function<void()> listener_ ABSL_GUARDED_BY(listener_mutex_);
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_INGEST_CALL_H_

#include "service/session/ingest_call.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "service/publish/echo.h"
#include "sightline/v1/perception.pb.h"

namespace sightline::service_internal {

IngestCall::IngestCall(Stream* stream, std::function<void()> read_next, Caller caller,
                       std::string peer)
    : inbox_(std::move(read_next)),
      outbox_(std::make_shared<Outbox>(stream)),
      caller_(caller),
      peer_(std::move(peer)) {}

void IngestCall::OnRequest(Request request) {
  const v1::IngestRequest& message = *request.message;
  const bool is_first = last_arrival_.exchange(request.arrival) == Clock::time_point();
  if (is_first) first_arrival_ = request.arrival;
  if (message.has_packets() || message.has_cloud()) has_sent_data_ = true;
  const bool confirms = message.responses_received() > responses_received();
  if (confirms) responses_received_ = message.responses_received();
  if (message.has_probe() && !is_first && echoing_) {
    last_echo_ = request.arrival;
    PostEcho<v1::IngestResponse>(message.probe().sent_ns(), request.arrival, outbox_.get());
    outbox_->OnProbe(message.probe());
  }
  if (message.has_probe() && !is_first && message.kind_case() == v1::IngestRequest::KIND_NOT_SET) {
    if (confirms) Notify();
    return inbox_.Skip();
  }
  inbox_.Push(std::move(request));
  Notify();
}

void IngestCall::OnRefusedRequest(absl::Status status) {
  {
    const MutexLock lock(&listener_mutex_);
    refusal_ = std::move(status);
  }
  Notify();
}

absl::Status IngestCall::refusal() const {
  const MutexLock lock(&listener_mutex_);
  return refusal_;
}

void IngestCall::StartEchoing(const v1::Probe& first) {
  outbox_->OnProbe(first);
  last_echo_ = Clock::now();
  echoing_ = true;
}

void IngestCall::SendSignOfLifeIfDue(Clock::time_point now) {
  constexpr std::chrono::milliseconds kPeriod{500};
  if (!echoing_ || now - last_echo_.load() < kPeriod) return;
  last_echo_ = now;
  PostEcho<v1::IngestResponse>(/*probe_sent_ns=*/0, now, outbox_.get());
}

Clock::duration IngestCall::silence() const {
  return echoing_ || has_sent_data_ ? Clock::now() - last_arrival_.load() : Clock::duration();
}

void IngestCall::OnEndOfRequests() {
  inbox_.PushEnd();
  Notify();
}

void IngestCall::OnWritten() {
  outbox_->OnWritten();
  Notify();
}

void IngestCall::OnCancelled() {
  cancelled_ = true;
  outbox_->Discard();
  Notify();
}

void IngestCall::SetListener(std::function<void()> listener) {
  const MutexLock lock(&listener_mutex_);
  listener_.swap(listener);
}

void IngestCall::End(const absl::Status& status) {
  SetListener(nullptr);
  inbox_.Close();
  outbox_->Close(status);
}

void IngestCall::Notify() {
  // A copy runs outside the lock, because a listener may replace itself.
  std::function<void()> listener;
  {
    const MutexLock lock(&listener_mutex_);
    listener = listener_;
  }
  if (listener) listener();
}

}  // namespace sightline::service_internal

#include "service/session/ingest_call.h"

#include <algorithm>
#include <utility>

#include "sightline/v1/perception.pb.h"

namespace sightline::service_internal {

IngestCall::IngestCall(Stream* stream, std::function<void()> read_next, Caller caller,
                       std::string peer)
    : inbox_(std::move(read_next)),
      outbox_(std::make_shared<Outbox>(stream)),
      caller_(caller),
      peer_(std::move(peer)) {}

void IngestCall::OnRequest(Request request) {
  responses_received_ = std::max(responses_received(), request.message->responses_received());
  inbox_.Push(std::move(request));
  Notify();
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

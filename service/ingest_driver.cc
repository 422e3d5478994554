#include "service/ingest_driver.h"

#include <exception>
#include <utility>

#include "absl/strings/str_cat.h"
#include "service/limits.h"
#include "service/session.h"

namespace sightline::service_internal {

IngestDriver::IngestDriver(Stream* stream, std::function<void()> read_next, Backend* backend)
    : backend_(backend), inbox_(std::move(read_next)), outbox_(std::make_shared<Outbox>(stream)) {}

IngestDriver::~IngestDriver() = default;

void IngestDriver::OnRequest(Request request) {
  inbox_.Push(std::move(request));
  Wake();
}

void IngestDriver::OnEndOfRequests() {
  inbox_.PushEnd();
  Wake();
}

void IngestDriver::OnWritten() {
  outbox_->OnWritten();
  Wake();
}

void IngestDriver::OnCancelled() {
  cancelled_ = true;
  outbox_->Discard();
  Wake();
}

void IngestDriver::Wake() {
  if (wakes_++ == 0) PostRun();
}

void IngestDriver::PostRun() {
  backend_->workers.Post([self = shared_from_this()] { self->Run(); });
}

void IngestDriver::Run() {
  const int64_t seen = wakes_;
  bool more = false;
  try {
    more = Step();
  } catch (const std::exception& exception) {
    End(absl::InternalError(absl::StrCat("the session failed: ", exception.what())));
  }
  if (more || wakes_.fetch_sub(seen) > seen) PostRun();
}

bool IngestDriver::Step() {
  if (ended_) return false;
  if (cancelled_) {
    End(absl::CancelledError("the call was cancelled, or its connection was lost"));
    return false;
  }
  if (session_ == nullptr) OpenSession();
  return session_ != nullptr && StepSession();
}

void IngestDriver::OpenSession() {
  const std::optional<Request> request = inbox_.Pop();
  if (!request) {
    if (inbox_.exhausted()) End(absl::FailedPreconditionError("no opening message came"));
    return;
  }
  absl::StatusOr<std::unique_ptr<Session>> session =
      Session::Open(*request->message, outbox_, backend_);
  if (session.ok()) {
    session_ = *std::move(session);
  } else {
    backend_->log.Warning(request->message->open().name().substr(0, kMaxNameBytes),
                          absl::StrCat("refused: ", session.status().message()));
    End(session.status());
  }
}

bool IngestDriver::StepSession() {
  if (outbox_->unslotted_entries() >= kMaxUnsentResults) return false;

  // At most an inbox's worth, so that a fast sender cannot keep the worker to itself.
  size_t requests = 0;
  size_t bytes = 0;
  while (requests < kMaxInboxRequests && bytes < kMaxInboxBytes && session_->WantsInput()) {
    const std::optional<Request> request = inbox_.Pop();
    if (!request) break;
    ++requests;
    bytes += request->bytes;
    session_->Accept(*request);
  }
  if (!input_ended_ && session_->WantsInput() && inbox_.exhausted()) {
    input_ended_ = true;
    session_->EndInput();
  }

  session_->Advance();
  if (session_->HasDueScan()) return true;
  if (!input_ended_) return !inbox_.idle();
  End(absl::OkStatus());
  return false;
}

void IngestDriver::End(const absl::Status& status) {
  ended_ = true;
  inbox_.Close();
  // First the session, so that its name is free by the time that the vehicle learns of the end.
  if (const std::unique_ptr<Session> session = std::move(session_)) session->End(status);
  outbox_->Close(status);
}

}  // namespace sightline::service_internal

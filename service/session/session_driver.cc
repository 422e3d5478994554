#include "service/session/session_driver.h"

#include <chrono>
#include <exception>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "engine/core/check.h"
#include "service/ops/limits.h"
#include "service/session/session.h"

namespace sightline::service_internal {
namespace {

// A live session with a backlog skips up to this many steps of processing, to reach a newer scan.
constexpr int kMaxStepsCatchingUp = 8;

// A live vehicle that has sent nothing for this long gives up its name to one that asks for it. It
// has most likely rebooted, and its old connection would linger until the keepalive fails.
constexpr std::chrono::seconds kMaxSilenceOfNameHolder{2};

absl::Status Aborted(const std::exception& exception) {
  return absl::AbortedError(absl::StrCat("the session failed: ", exception.what()));
}

}  // namespace

SessionDriver::SessionDriver(Backend* backend, std::function<void()> on_vacant)
    : Strand(&backend->workers), backend_(backend), on_vacant_(std::move(on_vacant)) {}

SessionDriver::~SessionDriver() = default;

void SessionDriver::AddCall(PendingCall pending) {
  {
    const MutexLock lock(&mutex_);
    pending_calls_.push_back(std::move(pending));
    vacant_ = false;
  }
  Wake();
}

bool SessionDriver::vacant() const {
  const MutexLock lock(&mutex_);
  return vacant_;
}

bool SessionDriver::Step() {
  std::vector<PendingCall> pending_calls;
  {
    const MutexLock lock(&mutex_);
    pending_calls.swap(pending_calls_);
  }
  for (const PendingCall& pending : pending_calls) HandlePendingCall(pending);

  bool more = false;
  try {
    more = Work();
  } catch (const std::exception& exception) {
    Fail(ErrorReason::kEngine, Aborted(exception));
  }
  if (session_ != nullptr) return more;

  {
    const MutexLock lock(&mutex_);
    vacant_ = pending_calls_.empty();
  }
  on_vacant_();
  return false;
}

void SessionDriver::HandlePendingCall(const PendingCall& pending) {
  absl::Status status;
  try {
    CheckCall();
    status = Admit(pending);
  } catch (const std::exception& exception) {
    status = Aborted(exception);
  }
  if (status.ok()) return;
  backend_->RecordRefusal(status, pending.opening->open().name(), pending.call->peer());
  pending.call->End(status);
}

absl::Status SessionDriver::Admit(const PendingCall& pending) {
  const v1::OpenSession& open = pending.opening->open();
  if (backend_->draining) return ShuttingDown();
  // A cancelled call may be an old attempt to reconnect, which must not displace a newer one.
  if (pending.call->cancelled()) return absl::UnavailableError("the call was cancelled");

  if (session_ != nullptr && session_->HasKey(open.resume_key())) {
    absl::Status status = session_->link().CheckResumable(pending.opening->responses_received());
    if (!status.ok()) return status;
    if (call_ != nullptr) {
      call_->outbox()->Discard();
      call_->End(absl::AbortedError("the session was resumed by another call"));
    }
    Connect(pending, /*resumed=*/true);
    return absl::OkStatus();
  }
  if (call_ != nullptr && (!session_->live() || call_->silence() < kMaxSilenceOfNameHolder)) {
    return absl::AlreadyExistsError(
        absl::StrCat("a session named \"", open.name(), "\" is open already"));
  }
  if (open.resuming() && open.mode() == v1::MODE_REPLAY) {
    return absl::NotFoundError(
        "the replay cannot be resumed: its grace period is over, or this is another server");
  }

  absl::StatusOr<std::unique_ptr<Session>> session = Session::Create(open, backend_);
  if (!session.ok()) return session.status();
  if (session_ != nullptr) End(absl::AbortedError("a new session took its name"));
  if (absl::Status status = (*session)->Open(); !status.ok()) return status;
  session_ = *std::move(session);
  phase_ = Phase::kReading;
  close_requested_ = false;
  Connect(pending, /*resumed=*/false);
  return absl::OkStatus();
}

void SessionDriver::Connect(const PendingCall& pending, bool resumed) {
  SIGHTLINE_CHECK(session_ != nullptr);
  call_ = pending.call;
  call_->SetListener([self = shared_from_this()] { self->Wake(); });
  ResetIdleDeadline();
  if (pending.opening->has_probe()) call_->StartEchoing(pending.opening->probe());
  session_->Connect(*call_, *pending.opening, resumed);
}

bool SessionDriver::Work() {
  CheckCall();
  if (session_ == nullptr) return false;

  if (backend_->draining && call_ != nullptr) call_->inbox().StopReading();

  if (call_ == nullptr || phase_ == Phase::kClosed || session_->link().congested()) {
    Expire();
    return false;
  }

  const absl::StatusOr<bool> backlog = TakeRequests();
  if (!backlog.ok()) {
    Fail(ErrorReason::kLimit, backlog.status());
    return false;
  }
  if (*backlog && session_->live() && ++steps_catching_up_ <= kMaxStepsCatchingUp) return true;
  steps_catching_up_ = 0;
  if (phase_ == Phase::kReading && session_->WantsInput() && call_->inbox().exhausted()) {
    if (session_->resumable() && !backend_->draining) return true;  // CheckCall deals with it.
    EndInput();
  }

  if (session_->Advance()) ResetIdleDeadline();
  // The alarm is set first, so that a wait cannot end between the two unnoticed.
  WakeAfterWait();
  if (session_->HasDueScan()) return true;
  if (phase_ == Phase::kFinishing) return FinishSession();
  if (!call_->inbox().idle()) return true;
  Expire();
  return false;
}

// Takes at most one full inbox, so that a fast sender cannot monopolise the worker.
absl::StatusOr<bool> SessionDriver::TakeRequests() {
  size_t bytes = 0;
  for (size_t requests = 0; requests < kMaxInboxRequests && bytes < kMaxInboxBytes; ++requests) {
    if (phase_ != Phase::kReading || !session_->WantsInput()) return false;
    const std::optional<Request> request = call_->inbox().Pop();
    if (!request) {
      if (absl::Status refusal = call_->refusal(); !refusal.ok()) return refusal;
      return false;
    }
    bytes += request->bytes;
    ResetIdleDeadline();
    if (absl::Status status = session_->Accept(*request); !status.ok()) return status;
    if (request->message->has_close()) {
      close_requested_ = true;
      EndInput();
    }
  }
  return true;
}

void SessionDriver::WakeAfterWait() {
  const std::optional<Clock::time_point> end = session_->end_of_wait();
  if (!end || std::exchange(alarm_, *end) == *end) return;
  backend_->alarms.Set(*end, [driver = weak_from_this()] {
    if (const std::shared_ptr<Strand> alive = driver.lock()) alive->Wake();
  });
}

void SessionDriver::EndInput() {
  phase_ = Phase::kFinishing;
  // A shutdown cuts the input at an arbitrary point. That partial turn is dropped, because its
  // result would miss part of the scene.
  session_->EndInput(/*flush_partial_turn=*/close_requested_ || !backend_->draining);
}

bool SessionDriver::FinishSession() {
  if (close_requested_) {
    phase_ = Phase::kClosed;
    session_->link().SendClosed();
    if (session_->resumable()) return true;
  }
  End(backend_->draining && !close_requested_ ? ShuttingDown() : absl::OkStatus());
  return false;
}

void SessionDriver::CheckCall() {
  if (call_ == nullptr) return;
  session_->link().Confirm(call_->responses_received());
  if (phase_ == Phase::kClosed && session_->link().all_confirmed()) return End(absl::OkStatus());
  if (!session_->resumable()) {
    if (call_->cancelled()) {
      Fail(ErrorReason::kAbandoned,
           absl::CancelledError("the call was cancelled, or its connection was lost"));
    }
    return;
  }
  const bool broke_off =
      phase_ == Phase::kReading && !backend_->draining && call_->inbox().exhausted();
  if (!call_->cancelled() && !broke_off) return;
  session_->Interrupt();
  std::exchange(call_, nullptr)
      ->End(
          absl::FailedPreconditionError("the stream of a resumable session ended without `close`"));
  deadline_ = SecondsFromNow(backend_->options.resume_grace_s);
}

void SessionDriver::ResetIdleDeadline() {
  deadline_ = SecondsFromNow(backend_->options.idle_timeout_s);
}

void SessionDriver::Expire() {
  const ServerOptions& options = backend_->options;
  if (call_ == nullptr && backend_->draining) return End(ShuttingDown());
  if (Clock::now() < deadline()) return;
  if (call_ == nullptr) {
    return Fail(
        ErrorReason::kAbandoned,
        absl::DeadlineExceededError(absl::StrCat(
            "the vehicle did not come back: server.resume_grace_s is ", options.resume_grace_s)));
  }
  Fail(ErrorReason::kIdle,
       absl::DeadlineExceededError(absl::StrCat("the session was idle: server.idle_timeout_s is ",
                                                options.idle_timeout_s)));
}

void SessionDriver::End(const absl::Status& status) {
  deadline_ = Clock::time_point::max();
  // The session ends first, so that its name and its slot are free when the vehicle sees the call
  // end.
  if (const std::unique_ptr<Session> session = std::move(session_)) session->End(status);
  if (const std::shared_ptr<IngestCall> call = std::move(call_)) call->End(status);
}

void SessionDriver::Fail(ErrorReason reason, const absl::Status& status) {
  backend_->metrics.CountError(reason);
  End(status);
}

}  // namespace sightline::service_internal

#include "service/rpc/dispatcher.h"

#include <malloc.h>

#include <algorithm>
#include <chrono>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "service/session/from_proto.h"

namespace sightline::service_internal {
namespace {

constexpr std::chrono::milliseconds kTick{100};
constexpr double kOpeningTimeoutS = 10;
constexpr double kTrimPeriodS = 2;

}  // namespace

Dispatcher::Dispatcher(Backend* backend)
    : backend_(backend), timer_(std::bind_front(&Dispatcher::RunTimer, this)) {}

Dispatcher::~Dispatcher() {
  Drain(Clock::time_point::max());
  timer_ = {};
  backend_->alarms.Stop();
  backend_->workers.WaitUntilIdle();
}

void Dispatcher::Receive(const std::shared_ptr<IngestCall>& call) {
  const MutexLock lock(&mutex_);
  unopened_[call] = SecondsFromNow(std::min(kOpeningTimeoutS, backend_->options.idle_timeout_s));
  calls_.push_back(call);
  call->SetListener([this, call] { OnEventBeforeOpening(call); });
}

void Dispatcher::Drain(Clock::time_point deadline) {
  backend_->draining = true;
  ActOnDeadlines();
  const MutexLock lock(&mutex_);
  while (!drivers_.empty()) {
    if (!drivers_gone_.WaitUntil(&mutex_, deadline)) return;
  }
}

void Dispatcher::OnEventBeforeOpening(const std::shared_ptr<IngestCall>& call) {
  if (const MutexLock lock(&mutex_); unopened_.erase(call) == 0) return;
  call->SetListener(nullptr);
  const std::optional<Request> first = call->inbox().Pop();
  const absl::Status status = first ? Dispatch({call, first->message}) : call->refusal();
  if (!first && status.ok())
    return call->End(absl::FailedPreconditionError("no opening message came"));
  if (status.ok()) return;
  backend_->RecordRefusal(status, first ? first->message->open().name() : "", call->peer());
  call->End(status);
}

absl::Status Dispatcher::Dispatch(const SessionDriver::PendingCall& pending) {
  if (!pending.opening->has_open()) {
    return absl::FailedPreconditionError("data came before the opening message, `open`");
  }
  const std::string& name = pending.opening->open().name();
  absl::Status status = ValidateName("name", name, backend_->options.limits);
  if (status.ok()) status = pending.call->caller().Check(Right::kIngest, name);
  if (!status.ok()) return status;

  const MutexLock lock(&mutex_);
  std::shared_ptr<SessionDriver>& driver = drivers_[name];
  if (driver == nullptr) {
    driver = std::make_shared<SessionDriver>(backend_, [this, name] { ForgetIfVacant(name); });
  }
  driver->AddCall(pending);
  return absl::OkStatus();
}

void Dispatcher::ForgetIfVacant(const std::string& name) {
  const MutexLock lock(&mutex_);
  const auto driver = drivers_.find(name);
  if (driver == drivers_.end() || !driver->second->vacant()) return;
  drivers_.erase(driver);
  driver_removed_ = true;
  if (drivers_.empty()) drivers_gone_.SignalAll();
}

void Dispatcher::RunTimer(const std::stop_token& stop) {
  constexpr Clock::time_point kNever = Clock::time_point::max();
  Clock::time_point trim_time = kNever;
  while (SleepUnlessStopped(stop, kTick)) {
    SendSignsOfLife();
    backend_->large_results->LookForStalls();
    if (ActOnDeadlines() && trim_time == kNever) trim_time = SecondsFromNow(kTrimPeriodS);
    if (Clock::now() < trim_time) continue;
    // Returns the memory of ended sessions to the system, which glibc would otherwise keep.
    malloc_trim(0);
    trim_time = kNever;
  }
}

void Dispatcher::SendSignsOfLife() {
  std::vector<std::shared_ptr<IngestCall>> calls;
  {
    const MutexLock lock(&mutex_);
    std::erase_if(calls_, [&](const std::weak_ptr<IngestCall>& call) {
      return calls.emplace_back(call.lock()) == nullptr;
    });
  }
  for (const auto& call : calls) {
    if (call != nullptr) call->SendSignOfLifeIfDue(Clock::now());
  }
}

bool Dispatcher::ActOnDeadlines() {
  const Clock::time_point now = backend_->draining ? Clock::time_point::max() : Clock::now();
  std::vector<std::shared_ptr<IngestCall>> overdue;
  bool driver_removed = false;
  {
    const MutexLock lock(&mutex_);
    for (const auto& [name, driver] : drivers_) {
      if (driver->deadline() <= now) driver->Wake();
    }
    for (const auto& [call, deadline] : unopened_) {
      if (deadline <= now) overdue.push_back(call);
    }
    for (const auto& call : overdue) unopened_.erase(call);
    driver_removed = std::exchange(driver_removed_, false);
  }

  for (const auto& call : overdue) {
    const absl::Status status =
        backend_->draining ? ShuttingDown()
                           : absl::DeadlineExceededError("no opening message came in time");
    backend_->RecordRefusal(status, "", call->peer());
    call->End(status);
  }
  return driver_removed;
}

}  // namespace sightline::service_internal

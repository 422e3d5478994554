#include "service/rpc/dispatcher.h"

#include <malloc.h>

#include <algorithm>
#include <functional>
#include <utility>

#include "service/session/from_proto.h"

namespace sightline::service_internal {
namespace {

constexpr std::chrono::milliseconds kTick{100};
constexpr double kOpeningTimeoutS = 10;
constexpr double kTrimPeriodS = 2;

}  // namespace

Dispatcher::Dispatcher(Backend* backend)
    : backend_(backend), clock_(std::bind_front(&Dispatcher::KeepTime, this)) {}

Dispatcher::~Dispatcher() {
  Drain(Clock::time_point::max());
  clock_ = {};
  backend_->workers.WaitUntilIdle();
}

void Dispatcher::Receive(const std::shared_ptr<IngestCall>& call) {
  const std::lock_guard lock(mutex_);
  unopened_[call] = InSeconds(std::min(kOpeningTimeoutS, backend_->options.idle_timeout_s));
  call->SetListener([this, call] { OnEventBeforeOpening(call); });
}

void Dispatcher::Drain(Clock::time_point deadline) {
  backend_->draining = true;
  ActOnDeadlines();
  std::unique_lock lock(mutex_);
  drivers_gone_.wait_until(lock, deadline, [this] { return drivers_.empty(); });
}

void Dispatcher::OnEventBeforeOpening(const std::shared_ptr<IngestCall>& call) {
  if (const std::lock_guard lock(mutex_); unopened_.erase(call) == 0) return;
  call->SetListener(nullptr);
  const std::optional<Request> first = call->inbox().Pop();
  if (!first) return call->End(absl::FailedPreconditionError("no opening message came"));
  const absl::Status status = Dispatch({call, first->message});
  if (status.ok()) return;
  backend_->NoteRefusal(status, first->message->open().name(), call->peer());
  call->End(status);
}

absl::Status Dispatcher::Dispatch(const SessionDriver::Applicant& applicant) {
  if (!applicant.opening->has_open()) {
    return absl::FailedPreconditionError("data came before the opening message, `open`");
  }
  const std::string& name = applicant.opening->open().name();
  absl::Status status = ValidateName("name", name, backend_->options.limits);
  if (status.ok()) status = applicant.call->caller().Check(Right::kIngest, name);
  if (!status.ok()) return status;

  const std::lock_guard lock(mutex_);
  std::shared_ptr<SessionDriver>& driver = drivers_[name];
  if (driver == nullptr) {
    driver = std::make_shared<SessionDriver>(backend_, [this, name] { ForgetIfVacant(name); });
  }
  driver->Apply(applicant);
  return absl::OkStatus();
}

void Dispatcher::ForgetIfVacant(const std::string& name) {
  const std::lock_guard lock(mutex_);
  const auto driver = drivers_.find(name);
  if (driver == drivers_.end() || !driver->second->vacant()) return;
  drivers_.erase(driver);
  driver_went_ = true;
  if (drivers_.empty()) drivers_gone_.notify_all();
}

void Dispatcher::KeepTime(const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any never;
  std::optional<Clock::time_point> trim_time;
  while (!never.wait_for(lock, stop, kTick, [&] { return stop.stop_requested(); })) {
    if (ActOnDeadlines() && !trim_time) trim_time = InSeconds(kTrimPeriodS);
    if (!trim_time || Clock::now() < *trim_time) continue;
    // glibc would keep the memory of ended sessions, and the process would stay at its peak.
    malloc_trim(0);
    trim_time.reset();
  }
}

bool Dispatcher::ActOnDeadlines() {
  const Clock::time_point now = backend_->draining ? Clock::time_point::max() : Clock::now();
  std::vector<std::shared_ptr<IngestCall>> overdue;
  std::unique_lock lock(mutex_);
  for (const auto& [name, driver] : drivers_) {
    if (driver->deadline() <= now) driver->Wake();
  }
  for (const auto& [call, deadline] : unopened_) {
    if (deadline <= now) overdue.push_back(call);
  }
  for (const auto& call : overdue) unopened_.erase(call);
  const bool driver_went = std::exchange(driver_went_, false);
  lock.unlock();

  for (const auto& call : overdue) {
    const absl::Status status =
        backend_->draining ? ShuttingDown()
                           : absl::DeadlineExceededError("no opening message came in time");
    backend_->NoteRefusal(status, "", call->peer());
    call->End(status);
  }
  return driver_went;
}

}  // namespace sightline::service_internal

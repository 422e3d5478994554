#include "clients/cli/forward/uplink.h"

#include <algorithm>
#include <iostream>
#include <map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "clients/cli/requests.h"

namespace sightline::cli {
namespace {

using Clock = std::chrono::steady_clock;

// A second or two of packets and poses.
constexpr size_t kMaxQueuedRecords = 256;
constexpr std::chrono::milliseconds kFirstBackoff{100};
constexpr std::chrono::milliseconds kMaxBackoff{5000};

int64_t PacketsIn(const Record& record) {
  const auto* batch = std::get_if<PacketBatch>(&record);
  return batch == nullptr ? 0 : std::ssize(*batch);
}

// Prints the server's warnings, but a fault that lasts only now and then.
class WarningPrinter {
 public:
  absl::Status operator()(const v1::IngestResponse& response) {
    constexpr std::chrono::seconds kQuietPeriod{5};
    if (!response.has_warning()) return absl::OkStatus();
    const v1::Warning& warning = response.warning();
    Clock::time_point& quiet_until = quiet_until_[warning.cause()];
    if (Clock::now() < quiet_until) return absl::OkStatus();
    quiet_until = Clock::now() + kQuietPeriod;
    std::cerr << absl::StrCat(
        "warning: ", warning.message(),
        warning.count() > 1 ? absl::StrCat(" (", warning.count(), " cases so far)") : "", "\n");
    return absl::OkStatus();
  }

 private:
  std::map<v1::WarningCause, Clock::time_point> quiet_until_;
};

}  // namespace

Uplink::Uplink(client::Client client, v1::OpenSession open, std::string description)
    : client_(std::move(client)),
      open_(std::move(open)),
      description_(std::move(description)),
      outcome_(std::async(std::launch::async, &Uplink::Run, this)) {}

void Uplink::Offer(Record record) {
  const MutexLock lock(&mutex_);
  if (queue_.size() == kMaxQueuedRecords) queue_.pop_front();
  offered_packets_ += PacketsIn(record);
  queue_.push_back(std::move(record));
  changed_.Signal();
}

bool Uplink::HasEnded(std::chrono::milliseconds timeout) const {
  return outcome_.wait_for(timeout) == std::future_status::ready;
}

void Uplink::Stop() {
  const MutexLock lock(&mutex_);
  stopped_ = true;
  changed_.Signal();
}

int64_t Uplink::sent_packets() const {
  const MutexLock lock(&mutex_);
  return sent_packets_;
}

int64_t Uplink::dropped_packets() const {
  const MutexLock lock(&mutex_);
  return offered_packets_ - sent_packets_;
}

absl::Status Uplink::Run() {
  for (std::chrono::milliseconds backoff = kFirstBackoff;;
       backoff = std::min(2 * backoff, kMaxBackoff)) {
    const Clock::time_point start = Clock::now();
    absl::Status status = RunSession();
    if (status.ok() || absl::IsInvalidArgument(status) || absl::IsUnimplemented(status) ||
        absl::IsUnauthenticated(status) || absl::IsPermissionDenied(status)) {
      return status;
    }
    if (Clock::now() - start > kMaxBackoff) backoff = kFirstBackoff;
    std::cerr << absl::StrCat("warning: ", status.message(), "; trying again in ", backoff.count(),
                              " ms\n");
    const Clock::time_point retry_time = Clock::now() + backoff;
    const MutexLock lock(&mutex_);
    while (!stopped_) {
      if (!changed_.WaitUntil(&mutex_, retry_time)) break;
    }
    if (stopped_) return absl::OkStatus();
    queue_.clear();  // A planner has no use for old scans.
  }
}

absl::Status Uplink::RunSession() {
  const auto session = client_.OpenSession(open_, WarningPrinter());
  if (!session.ok()) return session.status();
  std::cerr << absl::StrCat("Forwarding ", description_, "\n");

  while (const std::optional<Record> record = Take()) {
    v1::IngestRequest request;
    ToRequest(*record, &request);
    if (absl::Status status = (*session)->Send(std::move(request)); !status.ok()) return status;
    const MutexLock lock(&mutex_);
    if ((*session)->connected()) sent_packets_ += PacketsIn(*record);
  }
  return (*session)->Finish();
}

std::optional<Record> Uplink::Take() {
  const MutexLock lock(&mutex_);
  while (!stopped_ && queue_.empty()) changed_.Wait(&mutex_);
  if (queue_.empty()) return std::nullopt;
  Record record = std::move(queue_.front());
  queue_.pop_front();
  return record;
}

}  // namespace sightline::cli

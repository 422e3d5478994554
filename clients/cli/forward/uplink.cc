#include "clients/cli/forward/uplink.h"

#include <algorithm>
#include <iostream>
#include <iterator>
#include <map>
#include <utility>
#include <variant>

#include "absl/strings/str_cat.h"
#include "clients/cli/requests.h"

namespace sightline::cli {
namespace {

using Clock = std::chrono::steady_clock;

// A second or two of packets and poses, for each sensor.
constexpr size_t kMaxQueuedRecords = 256;
constexpr std::chrono::milliseconds kFirstBackoff{100};
constexpr std::chrono::milliseconds kMaxBackoff{500};

int64_t PacketsIn(const Record& record) {
  const auto* batch = std::get_if<PacketBatch>(&record);
  return batch == nullptr ? 0 : std::ssize(*batch);
}

void Print(const v1::Warning& warning, Notices* notices) {
  notices->Warn(
      v1::WarningCause_Name(warning.cause()),
      absl::StrCat(warning.message(), warning.count() > 1
                                          ? absl::StrCat(" (", warning.count(), " cases so far)")
                                          : ""));
}

}  // namespace

Uplink::Uplink(client::Client client, v1::OpenSession open, std::string description,
               Notices* notices)
    : client_(std::move(client)),
      open_(std::move(open)),
      description_(std::move(description)),
      notices_(notices),
      outcome_(std::async(std::launch::async, &Uplink::Run, this)) {}

void Uplink::Offer(Record record) {
  const MutexLock lock(&mutex_);
  if (queue_.size() == kMaxQueuedRecords * open_.sensors_size()) queue_.pop_front();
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

int64_t Uplink::left_out_scans() const {
  const MutexLock lock(&mutex_);
  return left_out_scans_;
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
    notices_->Warn(absl::StatusCodeToString(status.code()),
                   absl::StrCat(status.message(), "; trying again"));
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
  const auto session = client_.OpenSession(open_, [this](const v1::IngestResponse& response) {
    if (response.has_warning()) Print(response.warning(), notices_);
    return absl::OkStatus();
  });
  if (!session.ok()) return session.status();
  std::cerr << absl::StrCat("Forwarding ", description_, "\n");

  session_losses_ = {};
  absl::Status status = SendAll(**session);
  CountLosses(**session);
  return status;
}

absl::Status Uplink::SendAll(client::VehicleSession& session) {
  while (const std::optional<Record> record = Take()) {
    v1::IngestRequest request;
    ToRequest(*record, &request);
    if (absl::Status status = session.Send(std::move(request)); !status.ok()) return status;
    CountLosses(session);
    const MutexLock lock(&mutex_);
    sent_packets_ += PacketsIn(*record);
  }
  return session.Finish();
}

void Uplink::CountLosses(const client::VehicleSession& session) {
  const client::VehicleSession::Losses before = std::exchange(session_losses_, session.losses());
  const int64_t scans = session_losses_.scans - before.scans;
  {
    const MutexLock lock(&mutex_);
    sent_packets_ -= static_cast<int64_t>(session_losses_.packets - before.packets);
    left_out_scans_ += scans;
  }
  if (scans == 0) return;
  notices_->Warn(
      "left out",
      absl::StrCat("the link to the server is too slow or down, so whole scans are left out (",
                   left_out_scans(), " so far)"));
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

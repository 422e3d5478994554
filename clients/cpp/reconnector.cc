#include "clients/cpp/reconnector.h"

#include <algorithm>

namespace sightline::client::internal {
namespace {

// The pause is this share of the outage so far, so a short outage is not made much longer.
constexpr int kOutagePerBackoff = 25;
constexpr std::chrono::milliseconds kFirstBackoff{100};
constexpr std::chrono::milliseconds kMaxBackoff{1000};

}  // namespace

grpc::ClientContext* Reconnector::NewContext(const std::string& session) {
  const MutexLock lock(&mutex_);
  context_ = connection_->NewContext(session);
  if (cancelled_) context_->TryCancel();
  return context_.get();
}

void Reconnector::OnConnected() {
  was_connected_ = true;
  if (!lost_since_) return;
  lost_since_.reset();
  ReportConnectionChange(absl::OkStatus());
}

bool Reconnector::AwaitRetry(const absl::Status& status) {
  const double timeout_s = connection_->options().reconnect_timeout_s;
  if (const MutexLock lock(&mutex_); cancelled_ || timeout_s == 0 || !IsTransient(status)) {
    return false;
  }
  if (!lost_since_) {
    lost_since_ = Clock::now();

    ReportConnectionChange(status);
  }
  if (std::chrono::duration<double>(Clock::now() - *lost_since_).count() > timeout_s) return false;

  // Jitter keeps the vehicles of a lost server from all reconnecting at the same instant.
  const auto backoff = std::clamp<Clock::duration>(
      (Clock::now() - *lost_since_) / kOutagePerBackoff, kFirstBackoff, kMaxBackoff);
  const auto wait = backoff * std::uniform_real_distribution(0.5, 1.0)(jitter_);
  const Clock::time_point retry_time = Clock::now() + std::chrono::ceil<Clock::duration>(wait);
  const MutexLock lock(&mutex_);
  while (!cancelled_) {
    if (!cancelling_.WaitUntil(&mutex_, retry_time)) break;
  }
  return true;
}

void Reconnector::Cancel() {
  const MutexLock lock(&mutex_);
  cancelled_ = true;
  if (context_ != nullptr) context_->TryCancel();
  cancelling_.SignalAll();
}

bool Reconnector::cancelled() const {
  const MutexLock lock(&mutex_);
  return cancelled_;
}

bool Reconnector::IsTransient(const absl::Status& status) const {
  if (!was_connected_ && !connection_->options().wait_for_server) return false;
  // The server that takes over from a lost one may be full for a while.
  if (absl::IsResourceExhausted(status)) return was_connected_ && lost_since_.has_value();
  // The codes that a broken transport or a proxy can cause. The server never sends the last three.
  return absl::IsUnavailable(status) || absl::IsCancelled(status) || absl::IsUnknown(status) ||
         absl::IsInternal(status);
}

void Reconnector::ReportConnectionChange(const absl::Status& status) const {
  if (connection_->options().on_connection_change)
    connection_->options().on_connection_change(status);
}

}  // namespace sightline::client::internal

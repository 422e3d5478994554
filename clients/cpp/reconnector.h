#ifndef SIGHTLINE_CLIENTS_CPP_RECONNECTOR_H_
#define SIGHTLINE_CLIENTS_CPP_RECONNECTOR_H_

#include <chrono>
#include <memory>
#include <optional>
#include <random>
#include <string>

#include "clients/cpp/connection.h"
#include "engine/core/mutex.h"

namespace sightline::client::internal {

// Decides whether and when a session or subscription retries a failed call, with backoff
// and jitter. Only Cancel may be called from another thread.
class Reconnector {
 public:
  explicit Reconnector(const Connection* connection) : connection_(connection) {}

  // Returns the context for the next call. The previous call must have ended.
  grpc::ClientContext* NewContext(const std::string& session);
  // Reports that the server has answered the current call.
  void OnConnected();
  // Reports that the call ended with `status`. If a retry is worthwhile, waits out the backoff and
  // returns true.
  bool AwaitRetry(const absl::Status& status);

  // Ends the present call and all later ones. Thread-safe.
  void Cancel();
  bool cancelled() const;

 private:
  using Clock = std::chrono::steady_clock;

  bool IsTransient(const absl::Status& status) const;
  void ReportConnectionChange(const absl::Status& status) const;

  const Connection* const connection_;
  bool was_connected_ = false;
  std::optional<Clock::time_point> lost_since_;

  std::minstd_rand jitter_{std::random_device()()};

  mutable Mutex mutex_;
  CondVar cancelling_;
  bool cancelled_ ABSL_GUARDED_BY(mutex_) = false;
  std::unique_ptr<grpc::ClientContext> context_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace sightline::client::internal

#endif  // SIGHTLINE_CLIENTS_CPP_RECONNECTOR_H_

#include "service/session/backend.h"

#include <algorithm>

#include "service/ops/limits.h"

namespace sightline::service_internal {
namespace {

// Rate limit for logging refusals: one in each period, after a burst of 5 seconds' worth.
constexpr std::chrono::milliseconds kRefusalLogPeriod{100};
constexpr std::chrono::seconds kRefusalLogBurst{5};

ErrorReason ErrorReasonOf(const absl::Status& refusal) {
  switch (refusal.code()) {
    case absl::StatusCode::kUnauthenticated:
      return ErrorReason::kUnauthenticated;
    case absl::StatusCode::kPermissionDenied:
      return ErrorReason::kDenied;
    case absl::StatusCode::kResourceExhausted:
      return ErrorReason::kLimit;
    case absl::StatusCode::kAlreadyExists:
      return ErrorReason::kNameTaken;
    case absl::StatusCode::kNotFound:
    case absl::StatusCode::kDataLoss:
      return ErrorReason::kResumeFailed;
    case absl::StatusCode::kDeadlineExceeded:
      return ErrorReason::kIdle;
    case absl::StatusCode::kAborted:
      return ErrorReason::kEngine;
    default:
      return ErrorReason::kInvalid;
  }
}

}  // namespace

void Backend::RecordRefusal(const absl::Status& status, const std::string& session,
                            const std::string& peer) {
  if (absl::IsUnavailable(status)) return;  // A shutdown is not the caller's error.
  const ErrorReason reason = ErrorReasonOf(status);
  metrics.CountError(reason);

  const Clock::time_point now = Clock::now();
  const Clock::time_point next = next_refusal_log_;
  if (next > now) return;
  next_refusal_log_ = std::max(next, now - kRefusalLogBurst) + kRefusalLogPeriod;
  log.Warning("refused", {{"reason", NameOf(reason)},
                          {"session", session.substr(0, kLongestNameBytes)},
                          {"peer", peer},
                          {"message", std::string{status.message()}}});
}

absl::Status ShuttingDown() { return absl::UnavailableError("the server is shutting down"); }

}  // namespace sightline::service_internal

#include "service/session/backend.h"

#include <algorithm>

#include "service/ops/limits.h"

namespace sightline::service_internal {
namespace {

// Rate limit for logging refusals: one in each period, after a burst of 5 seconds' worth.
constexpr std::chrono::milliseconds kRefusalLogPeriod{100};
constexpr std::chrono::seconds kRefusalLogBurst{5};

Fault FaultOf(const absl::Status& refusal) {
  switch (refusal.code()) {
    case absl::StatusCode::kUnauthenticated:
      return Fault::kUnauthenticated;
    case absl::StatusCode::kPermissionDenied:
      return Fault::kDenied;
    case absl::StatusCode::kResourceExhausted:
      return Fault::kLimit;
    case absl::StatusCode::kAlreadyExists:
      return Fault::kNameTaken;
    case absl::StatusCode::kNotFound:
    case absl::StatusCode::kDataLoss:
      return Fault::kResumeFailed;
    case absl::StatusCode::kDeadlineExceeded:
      return Fault::kIdle;
    case absl::StatusCode::kAborted:
      return Fault::kEngine;
    default:
      return Fault::kInvalid;
  }
}

}  // namespace

void Backend::NoteRefusal(const absl::Status& status, const std::string& session,
                          const std::string& peer) {
  if (absl::IsUnavailable(status)) return;  // A shutdown is not the caller's error.
  const Fault fault = FaultOf(status);
  metrics.CountFault(fault);

  const Clock::time_point now = Clock::now();
  const Clock::time_point next = next_refusal_log_;
  if (next > now) return;
  next_refusal_log_ = std::max(next, now - kRefusalLogBurst) + kRefusalLogPeriod;
  log.Warning("refused", {{"reason", NameOf(fault)},
                          {"session", session.substr(0, kLongestNameBytes)},
                          {"peer", peer},
                          {"message", std::string{status.message()}}});
}

absl::Status ShuttingDown() { return absl::UnavailableError("the server is shutting down"); }

}  // namespace sightline::service_internal

#ifndef SIGHTLINE_SERVICE_SESSION_SESSION_DRIVER_H_
#define SIGHTLINE_SERVICE_SESSION_SESSION_DRIVER_H_

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "engine/core/mutex.h"
#include "service/ops/strand.h"
#include "service/session/backend.h"
#include "service/session/ingest_call.h"

namespace sightline::service_internal {

class Session;

// Runs the sessions of one name, one after the other, on the shared workers.
//
// Each step first handles new calls, which open a session, resume the current one, or are refused.
// It then passes queued requests to the session, and processes at most one scan. If the call is
// lost, a resumable session waits for another until its grace period ends; any other session fails.
class SessionDriver final : public Strand {
 public:
  // A call that asks for this name and has not been answered yet, with its `open` request.
  struct PendingCall {
    std::shared_ptr<IngestCall> call;
    std::shared_ptr<const v1::IngestRequest> opening;
  };

  // `on_vacant` runs after a step that leaves no session.
  SessionDriver(Backend* backend, std::function<void()> on_vacant);
  ~SessionDriver() override;

  // These three are thread-safe.
  void AddCall(PendingCall pending);
  // Whether there is neither a session nor a pending call.
  bool vacant() const;
  // The owner must call Wake once this time has passed.
  Clock::time_point deadline() const { return deadline_; }

 private:
  enum class Phase : uint8_t {
    kReading,
    kFinishing,  // The input has ended, and scans still wait.
    kClosed,     // All scans are answered, and the vehicle has yet to confirm that.
  };

  bool Step() override;
  void HandlePendingCall(const PendingCall& pending);
  absl::Status Admit(const PendingCall& pending);
  void Connect(const PendingCall& pending, bool resumed);

  // Advances the session, and returns whether another step is needed.
  bool Work();
  // Passes queued requests to the session. Returns true if it stopped at the quota for one step.
  // Fails if a request exceeds a limit.
  absl::StatusOr<bool> TakeRequests();
  void EndInput();
  // Has a step start when the session's wait for a sensor is over.
  void WakeAfterWait();
  // Closes the session after its last scan. Returns whether another step is needed.
  bool FinishSession();

  // Applies the vehicle's receipts, and interrupts or ends the session if its call was lost.
  void CheckCall();
  void ResetIdleDeadline();
  // Ends the session if its idle timeout or its grace period has passed.
  void Expire();
  void End(const absl::Status& status);
  void Fail(ErrorReason reason, const absl::Status& status);

  Backend* const backend_;
  const std::function<void()> on_vacant_;
  std::atomic<Clock::time_point> deadline_ = Clock::time_point::max();

  mutable Mutex mutex_;
  std::vector<PendingCall> pending_calls_ ABSL_GUARDED_BY(mutex_);
  bool vacant_ ABSL_GUARDED_BY(mutex_) = true;

  // Only Step uses these, so they need no lock.
  std::unique_ptr<Session> session_;
  std::shared_ptr<IngestCall> call_;  // Null while the session is interrupted.
  Phase phase_ = Phase::kReading;
  bool close_requested_ = false;
  int steps_catching_up_ = 0;
  Clock::time_point alarm_;  // The last one set.
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_SESSION_DRIVER_H_

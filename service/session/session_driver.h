#ifndef SIGHTLINE_SERVICE_SESSION_SESSION_DRIVER_H_
#define SIGHTLINE_SERVICE_SESSION_SESSION_DRIVER_H_

#include <atomic>
#include <functional>
#include <memory>
#include <vector>

#include "engine/core/mutex.h"
#include "service/ops/strand.h"
#include "service/session/backend.h"
#include "service/session/ingest_call.h"

namespace sightline::service_internal {

class Session;

// Runs the sessions of one name, one after the other, and decides which call feeds them: it opens,
// resumes, interrupts and expires them. A step processes at most one scan.
class SessionDriver final : public Strand {
 public:
  // A call that asks for this name, and its first request.
  struct Applicant {
    std::shared_ptr<IngestCall> call;
    std::shared_ptr<const v1::IngestRequest> opening;
  };

  // `on_vacant` runs after a step that leaves no session.
  SessionDriver(Backend* backend, std::function<void()> on_vacant);
  ~SessionDriver() override;

  // These three are thread-safe.
  void Apply(Applicant applicant);
  // Whether there is neither a session nor an applicant.
  bool vacant() const;
  // It must be woken once this has passed.
  Clock::time_point deadline() const { return deadline_; }

 private:
  enum class Phase : uint8_t {
    kReading,
    kFinishing,  // The input has ended, and scans still wait.
    kClosed,     // All is answered, and the vehicle has yet to confirm that.
  };

  bool Step() override;
  void Consider(const Applicant& applicant);
  absl::Status Admit(const Applicant& applicant);
  void Connect(const std::shared_ptr<IngestCall>& call, bool resumed);

  bool Work();
  // Returns whether input is left that it had no time for. Fails for input beyond a limit.
  absl::StatusOr<bool> TakeRequests();
  void EndInput();
  bool Conclude();

  // Takes the call's receipts, and notices if it was lost.
  void CheckCall();
  void PutOffIdling();
  void Expire();
  void End(const absl::Status& status);
  void Fail(Fault fault, const absl::Status& status);

  Backend* const backend_;
  const std::function<void()> on_vacant_;
  std::atomic<Clock::time_point> deadline_ = Clock::time_point::max();

  mutable Mutex mutex_;
  std::vector<Applicant> applicants_ ABSL_GUARDED_BY(mutex_);
  bool vacant_ ABSL_GUARDED_BY(mutex_) = true;

  // Only steps use these.
  std::unique_ptr<Session> session_;
  std::shared_ptr<IngestCall> call_;  // Null while the session is interrupted.
  Phase phase_ = Phase::kReading;
  bool close_requested_ = false;
  int steps_catching_up_ = 0;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_SESSION_DRIVER_H_

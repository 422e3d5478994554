#ifndef SIGHTLINE_SERVICE_RPC_DISPATCHER_H_
#define SIGHTLINE_SERVICE_RPC_DISPATCHER_H_

#include <map>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "engine/core/mutex.h"
#include "service/session/backend.h"
#include "service/session/ingest_call.h"
#include "service/session/session_driver.h"

namespace sightline::service_internal {

// Routes each Ingest call to the SessionDriver for the session name in its `open` request. Creates
// and removes drivers as needed, and runs the timer that wakes them at their deadlines.
// Thread-safe.
class Dispatcher {
 public:
  explicit Dispatcher(Backend* backend);
  // Every call must have ended.
  ~Dispatcher();

  // Registers a new call, and waits for its `open` request without blocking.
  void Receive(const std::shared_ptr<IngestCall>& call);

  // Starts the shutdown: each session finishes the input that it has accepted. Waits until they
  // have ended, or until `deadline`.
  void Drain(Clock::time_point deadline);

 private:
  void OnEventBeforeOpening(const std::shared_ptr<IngestCall>& call);
  absl::Status Dispatch(const SessionDriver::PendingCall& pending);
  void ForgetIfVacant(const std::string& name);
  void RunTimer(const std::stop_token& stop);
  // Wakes the drivers whose deadline has passed, and ends calls that sent no `open` in time.
  // Returns whether a driver was removed since the last call.
  bool ActOnDeadlines();
  void SendSignsOfLife();

  Backend* const backend_;
  Mutex mutex_;
  CondVar drivers_gone_;
  // Calls that have not yet sent `open`, and the deadline for it.
  std::map<std::shared_ptr<IngestCall>, Clock::time_point> unopened_ ABSL_GUARDED_BY(mutex_);
  std::map<std::string, std::shared_ptr<SessionDriver>> drivers_ ABSL_GUARDED_BY(mutex_);
  std::vector<std::weak_ptr<IngestCall>> calls_ ABSL_GUARDED_BY(mutex_);
  bool driver_removed_ ABSL_GUARDED_BY(mutex_) = false;
  std::jthread timer_;  // Last, since it uses the rest.
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_RPC_DISPATCHER_H_

#ifndef SIGHTLINE_SERVICE_RPC_DISPATCHER_H_
#define SIGHTLINE_SERVICE_RPC_DISPATCHER_H_

#include <map>
#include <memory>
#include <string>
#include <thread>

#include "engine/core/mutex.h"
#include "service/session/backend.h"
#include "service/session/ingest_call.h"
#include "service/session/session_driver.h"

namespace sightline::service_internal {

// Hands each Ingest call to the driver of the name that it asks for, and keeps the drivers' clock.
// Thread-safe.
class Dispatcher {
 public:
  explicit Dispatcher(Backend* backend);
  // Every call must have ended.
  ~Dispatcher();

  // Takes a call before its first read.
  void Receive(const std::shared_ptr<IngestCall>& call);

  // Has every session finish what it has accepted, and waits for that until `deadline`.
  void Drain(Clock::time_point deadline);

 private:
  void OnEventBeforeOpening(const std::shared_ptr<IngestCall>& call);
  absl::Status Dispatch(const SessionDriver::Applicant& applicant);
  void ForgetIfVacant(const std::string& name);
  void KeepTime(const std::stop_token& stop);
  // Whether any driver has gone since the last time.
  bool ActOnDeadlines();

  Backend* const backend_;
  Mutex mutex_;
  CondVar drivers_gone_;
  // Calls that have not yet sent `open`, and the deadline for it.
  std::map<std::shared_ptr<IngestCall>, Clock::time_point> unopened_ ABSL_GUARDED_BY(mutex_);
  std::map<std::string, std::shared_ptr<SessionDriver>> drivers_ ABSL_GUARDED_BY(mutex_);
  bool driver_went_ ABSL_GUARDED_BY(mutex_) = false;
  std::jthread clock_;  // Last, since it uses the rest.
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_RPC_DISPATCHER_H_

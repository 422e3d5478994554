#ifndef SIGHTLINE_SERVICE_SESSION_BACKEND_H_
#define SIGHTLINE_SERVICE_SESSION_BACKEND_H_

#include <atomic>
#include <memory>
#include <string>
#include <utility>

#include "service/ops/access.h"
#include "service/ops/alarm_clock.h"
#include "service/ops/log.h"
#include "service/ops/memory_budget.h"
#include "service/ops/metrics.h"
#include "service/ops/server_options.h"
#include "service/ops/workers.h"
#include "service/publish/directory.h"
#include "service/publish/large_results.h"

namespace sightline::service_internal {

// The state that all calls and sessions of one server share. Each member is thread-safe.
class Backend {
 public:
  explicit Backend(ServerOptions server_options) : options(std::move(server_options)) {}

  // Counts and logs a call that is refused with `status`. `session` need not be a valid name.
  void RecordRefusal(const absl::Status& status, const std::string& session,
                     const std::string& peer);

  const ServerOptions options;
  const AccessControl access{&options.tokens};
  const Log log{options.log};
  Metrics metrics;
  MemoryBudget memory{options.limits.max_memory_mib, Workers::CountThreads(options.threads)};
  Directory directory{options.limits};
  std::atomic<bool> draining = false;  // Shutting down: no new stream is accepted.
  Workers workers{options.threads, options.limits.time_slice_s};
  const std::shared_ptr<LargeResults> large_results =
      std::make_shared<LargeResults>(&workers, options.limits.max_unsent_bytes);
  AlarmClock alarms;

 private:
  std::atomic<Clock::time_point> next_refusal_log_ = Clock::time_point();
};

// The status with which a stopping server ends its calls.
absl::Status ShuttingDown();

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_BACKEND_H_

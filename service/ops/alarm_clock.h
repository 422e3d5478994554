#ifndef SIGHTLINE_SERVICE_OPS_ALARM_CLOCK_H_
#define SIGHTLINE_SERVICE_OPS_ALARM_CLOCK_H_

#include <functional>
#include <map>
#include <stop_token>
#include <thread>

#include "engine/core/mutex.h"
#include "service/ops/clock.h"

namespace sightline::service_internal {

// Calls functions at given times, on a thread of its own. Thread-safe.
class AlarmClock {
 public:
  AlarmClock();

  // `ring` must not block.
  void Set(Clock::time_point time, std::function<void()> ring);
  // Once this returns, nothing rings any more. The destructor does the same.
  void Stop() { thread_ = {}; }

 private:
  void Run(const std::stop_token& stop);
  // Empty once it is stopped.
  std::function<void()> WaitForNext(const std::stop_token& stop);

  Mutex mutex_;
  CondVar changed_;
  std::multimap<Clock::time_point, std::function<void()>> alarms_ ABSL_GUARDED_BY(mutex_);
  std::jthread thread_;  // Last, since it uses the rest.
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_OPS_ALARM_CLOCK_H_

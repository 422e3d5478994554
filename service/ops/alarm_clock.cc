#include "service/ops/alarm_clock.h"

#include <functional>
#include <utility>

namespace sightline::service_internal {

AlarmClock::AlarmClock() : thread_(std::bind_front(&AlarmClock::Run, this)) {}

void AlarmClock::Set(Clock::time_point time, std::function<void()> ring) {
  const MutexLock lock(&mutex_);
  const auto added = alarms_.emplace(time, std::move(ring));
  if (added == alarms_.begin()) changed_.SignalAll();
}

void AlarmClock::Run(const std::stop_token& stop) {
  const std::stop_callback wake(stop, [this] {
    const MutexLock lock(&mutex_);
    changed_.SignalAll();
  });
  while (const std::function<void()> ring = WaitForNext(stop)) ring();
}

std::function<void()> AlarmClock::WaitForNext(const std::stop_token& stop) {
  const MutexLock lock(&mutex_);
  while (!stop.stop_requested()) {
    if (alarms_.empty()) {
      changed_.Wait(&mutex_);
    } else if (const Clock::time_point next = alarms_.begin()->first; Clock::now() < next) {
      changed_.WaitUntil(&mutex_, next);
    } else {
      return std::move(alarms_.extract(alarms_.begin()).mapped());
    }
  }
  return {};
}

}  // namespace sightline::service_internal

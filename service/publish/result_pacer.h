#ifndef SIGHTLINE_SERVICE_PUBLISH_RESULT_PACER_H_
#define SIGHTLINE_SERVICE_PUBLISH_RESULT_PACER_H_

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <deque>
#include <optional>

#include "service/ops/clock.h"
#include "sightline/v1/link.pb.h"

namespace sightline::service_internal {

// Applies a receiver's probes: says when it may be sent another live result. A receiver that has
// never probed may always be. Not thread-safe.
class ResultPacer {
 public:
  void OnProbe(const v1::Probe& probe) {
    max_in_flight_ = std::chrono::nanoseconds(std::max<int64_t>(probe.max_in_flight_ns(), 0));
    while (!in_flight_.empty() && sent_ - in_flight_.size() < probe.results_received())
      in_flight_.pop_front();
  }

  void OnSent(Clock::time_point now) {
    ++sent_;
    if (max_in_flight_) in_flight_.push_back(now);
    if (in_flight_.size() > kMaxInFlight) in_flight_.pop_front();  // Only a replay gets so far.
  }

  bool MaySend(Clock::time_point now) const {
    return !max_in_flight_ || in_flight_.empty() ||
           (in_flight_.size() < kMaxInFlight && now - in_flight_.front() < *max_in_flight_);
  }

 private:
  static constexpr size_t kMaxInFlight = 64;

  std::optional<Clock::duration> max_in_flight_;
  uint64_t sent_ = 0;
  std::deque<Clock::time_point> in_flight_;  // When the last ones were sent, oldest first.
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_PUBLISH_RESULT_PACER_H_

// The server's monotonic clock, for timeouts and latencies. Vehicles' times are TimeNs instead.

#ifndef SIGHTLINE_SERVICE_OPS_CLOCK_H_
#define SIGHTLINE_SERVICE_OPS_CLOCK_H_

#include <chrono>

namespace sightline::service_internal {

using Clock = std::chrono::steady_clock;

inline double Seconds(Clock::duration duration) {
  return std::chrono::duration<double>(duration).count();
}

inline Clock::time_point SecondsFromNow(double seconds) {
  return Clock::now() + std::chrono::round<Clock::duration>(std::chrono::duration<double>(seconds));
}

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_OPS_CLOCK_H_

// The server's monotonic clock, for timeouts and latencies. Vehicles' times are TimeNs instead.

#ifndef SIGHTLINE_SERVICE_OPS_CLOCK_H_
#define SIGHTLINE_SERVICE_OPS_CLOCK_H_

#include <chrono>
#include <cstdint>

namespace sightline::service_internal {

using Clock = std::chrono::steady_clock;

inline double Seconds(Clock::duration duration) {
  return std::chrono::duration<double>(duration).count();
}

inline Clock::duration ToDuration(double seconds) {
  return std::chrono::round<Clock::duration>(std::chrono::duration<double>(seconds));
}

inline Clock::time_point SecondsFromNow(double seconds) {
  return Clock::now() + ToDuration(seconds);
}

// As in v1::Echo and v1::ResultAge.
inline int64_t ToWire(Clock::duration duration) {
  return std::chrono::nanoseconds(duration).count();
}
inline int64_t ToWire(Clock::time_point time) { return ToWire(time.time_since_epoch()); }

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_OPS_CLOCK_H_

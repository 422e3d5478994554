#ifndef SIGHTLINE_CLIENTS_CPP_SERVER_CLOCK_H_
#define SIGHTLINE_CLIENTS_CPP_SERVER_CLOCK_H_

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>

#include "sightline/v1/link.pb.h"

namespace sightline::client::internal {

using SteadyClock = std::chrono::steady_clock;

inline int64_t Nanoseconds(SteadyClock::duration duration) {
  return std::chrono::nanoseconds(duration).count();
}
inline int64_t Nanoseconds(SteadyClock::time_point time) {
  return Nanoseconds(time.time_since_epoch());
}

// Estimates the server's clock and the link's round trip from the echoes of one call.
//
// A probe seems to take its delay plus the offset of the clocks, and an echo its delay minus that
// offset. Queues only add to a delay, so the least value of each direction is kept. As in NTP, the
// two least delays are taken to be equal. Each minimum rises slowly, so that it follows clocks that
// drift.
class ServerClock {
 public:
  void Add(const v1::Echo& echo, SteadyClock::time_point now) {
    constexpr double kMaxDrift = 200e-6;
    if (echo.probe_sent_ns() == 0) return;
    const double up_ns =
        static_cast<double>(echo.probe_arrived_ns()) - static_cast<double>(echo.probe_sent_ns());
    const double down_ns =
        static_cast<double>(Nanoseconds(now)) - static_cast<double>(echo.sent_ns());
    const double drift_ns = kMaxDrift * Nanoseconds(now - last_echo_);
    up_ns_ = known_ ? std::min(up_ns, up_ns_ + drift_ns) : up_ns;
    down_ns_ = known_ ? std::min(down_ns, down_ns_ + drift_ns) : down_ns;
    last_echo_ = now;
    known_ = true;
  }

  bool known() const { return known_; }
  int64_t ToServer(SteadyClock::time_point time) const {
    return Nanoseconds(time) + std::llround((up_ns_ - down_ns_) / 2);
  }
  // Without any queue.
  SteadyClock::duration round_trip() const {
    return std::chrono::nanoseconds(std::llround(std::max(up_ns_ + down_ns_, 0.0)));
  }

 private:
  bool known_ = false;
  double up_ns_ = 0;
  double down_ns_ = 0;
  SteadyClock::time_point last_echo_;
};

}  // namespace sightline::client::internal

#endif  // SIGHTLINE_CLIENTS_CPP_SERVER_CLOCK_H_

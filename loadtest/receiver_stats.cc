#include "loadtest/receiver_stats.h"

#include <algorithm>
#include <utility>

namespace sightline::load {

void ReceiverStats::Add(uint64_t epoch, TimeNs scan_end_time, Clock::time_point now) {
  if (std::exchange(epoch_, epoch) != epoch) ++epochs_;
  const TimeNs due_time = scan_end_time + last_packet_delay_;
  if (!schedule_.IsMeasured(due_time)) return;
  latencies_.Add(Milliseconds(now - schedule_.WallTime(due_time)));
  longest_silence_ms_ =
      std::max(longest_silence_ms_, Milliseconds(now - last_arrival_.value_or(now)));
  last_arrival_ = now;
}

}  // namespace sightline::load

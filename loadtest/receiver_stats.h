#ifndef SIGHTLINE_LOADTEST_RECEIVER_STATS_H_
#define SIGHTLINE_LOADTEST_RECEIVER_STATS_H_

#include <cstdint>
#include <optional>

#include "loadtest/latency_histogram.h"
#include "loadtest/schedule.h"

namespace sightline::load {

// Measures the latency and the gaps of the results that one receiver gets after the warm-up.
class ReceiverStats {
 public:
  ReceiverStats(const Schedule& schedule, TimeNs last_packet_delay)
      : schedule_(schedule), last_packet_delay_(last_packet_delay) {}

  void Add(uint64_t epoch, TimeNs scan_end_time, Clock::time_point now);

  // Measured from the scheduled time of each scan's last packet, with one sample for each result.
  const LatencyHistogram& latencies() const { return latencies_; }
  // Includes the epochs of the warm-up.
  int epochs() const { return epochs_; }
  double longest_silence_ms() const { return longest_silence_ms_; }

 private:
  Schedule schedule_;
  TimeNs last_packet_delay_;
  LatencyHistogram latencies_;
  uint64_t epoch_ = 0;
  int epochs_ = 0;
  std::optional<Clock::time_point> last_arrival_;
  double longest_silence_ms_ = 0;
};

}  // namespace sightline::load

#endif  // SIGHTLINE_LOADTEST_RECEIVER_STATS_H_

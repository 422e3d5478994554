#ifndef SIGHTLINE_LOADTEST_RECEPTION_H_
#define SIGHTLINE_LOADTEST_RECEPTION_H_

#include <cstdint>
#include <optional>

#include "loadtest/latency_histogram.h"
#include "loadtest/schedule.h"

namespace sightline::load {

// What one receiver got of a vehicle's results after the warm-up.
class Reception {
 public:
  Reception(const Schedule& schedule, TimeNs last_packet_delay)
      : schedule_(schedule), last_packet_delay_(last_packet_delay) {}

  void Add(uint64_t epoch, TimeNs scan_end_time, Clock::time_point now);

  // From when each scan's last packet was due. Its count is that of the results.
  const LatencyHistogram& latencies() const { return latencies_; }
  // Those of the warm-up too.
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

#endif  // SIGHTLINE_LOADTEST_RECEPTION_H_

#ifndef SIGHTLINE_LOADTEST_SCHEDULE_H_
#define SIGHTLINE_LOADTEST_SCHEDULE_H_

#include <chrono>
#include <cstdint>

#include "loadtest/packet_loop.h"

namespace sightline::load {

using Clock = std::chrono::steady_clock;

inline double Milliseconds(Clock::duration duration) {
  return std::chrono::duration<double, std::milli>(duration).count();
}

// When each of a vehicle's batches is to be sent. The schedule is fixed in advance, so if the
// server blocks the sender, that delay counts as latency. This avoids coordinated omission.
class Schedule {
 public:
  // The vehicles of a fleet are spread evenly over the lap, and over a turn of the sensor.
  Schedule(const PacketLoop& loop, int vehicle, int vehicles, Clock::time_point start,
           TimeNs warm_up)
      : first_batch_(loop.BatchAfterScan(int64_t{vehicle} * loop.scans_per_lap() / vehicles)),
        vehicle_start_(loop.DueTime(first_batch_ - 1)),
        start_(start + std::chrono::nanoseconds(loop.scan_period() * vehicle / vehicles)),
        // Midway between two scans, so that sender and receivers agree on which is the first.
        measured_from_(vehicle_start_ + warm_up / loop.scan_period() * loop.scan_period() +
                       loop.scan_period() / 2) {}

  int64_t first_batch() const { return first_batch_; }

  // Both take a time on the vehicle's clock.
  Clock::time_point WallTime(TimeNs time) const {
    return start_ + std::chrono::nanoseconds(time - vehicle_start_);
  }
  bool IsMeasured(TimeNs time) const { return time >= measured_from_; }

 private:
  int64_t first_batch_;
  TimeNs vehicle_start_;
  Clock::time_point start_;
  TimeNs measured_from_;
};

}  // namespace sightline::load

#endif  // SIGHTLINE_LOADTEST_SCHEDULE_H_

#ifndef SIGHTLINE_SERVICE_SESSION_INPUT_SCAN_AGES_H_
#define SIGHTLINE_SERVICE_SESSION_INPUT_SCAN_AGES_H_

#include <cstdint>
#include <optional>

#include "engine/core/time.h"
#include "service/publish/measurement.h"

namespace sightline::service_internal {

// How a piece of sensor data reached the server.
struct Delivery {
  Clock::time_point arrival;
  std::optional<int64_t> measured_ns;  // As in v1::IngestRequest.
};

// Puts the ends of a live session's scans on the server's clock.
//
// A vehicle that measures the offset of the clocks says when it took its data. For any other, the
// delay is inferred: if data arrives further apart than its own times are, the difference was spent
// in a queue.
class ScanAges {
 public:
  // The scan ended at `end_time`, and the data that completed it at `data_time`. Both are on the
  // vehicle's clock.
  Measurement Measure(TimeNs end_time, TimeNs data_time, const Delivery& delivery);
  // Forgets the delay that was inferred.
  void Reset() { *this = {}; }

 private:
  std::optional<TimeNs> last_data_time_;
  Clock::time_point last_arrival_;
  double queued_s_ = 0;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_INPUT_SCAN_AGES_H_

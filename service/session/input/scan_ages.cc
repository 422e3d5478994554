#include "service/session/input/scan_ages.h"

#include <algorithm>

namespace sightline::service_internal {

Measurement ScanAges::Measure(TimeNs end_time, TimeNs data_time, const Delivery& delivery) {
  // The vehicle's clock may be slower than ours by this share, without that counting as a queue.
  constexpr double kMaxDrift = 0.001;
  constexpr double kMaxAgeS = 86'400;
  if (last_data_time_ && data_time >= *last_data_time_) {
    queued_s_ += (1 - kMaxDrift) * Seconds(delivery.arrival - last_arrival_) -
                 (ToSeconds(data_time) - ToSeconds(*last_data_time_));
    queued_s_ = std::max(queued_s_, 0.0);
  } else {
    queued_s_ = 0;
  }
  last_data_time_ = data_time;
  last_arrival_ = delivery.arrival;

  const double transit_s =
      delivery.measured_ns ? ToSeconds(ToWire(delivery.arrival)) - ToSeconds(*delivery.measured_ns)
                           : queued_s_;
  const double age_s =
      std::max(transit_s, 0.0) + std::max(ToSeconds(data_time) - ToSeconds(end_time), 0.0);
  return {.time = delivery.arrival - ToDuration(std::min(age_s, kMaxAgeS)),
          .inferred = !delivery.measured_ns};
}

}  // namespace sightline::service_internal

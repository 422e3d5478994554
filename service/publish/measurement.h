#ifndef SIGHTLINE_SERVICE_PUBLISH_MEASUREMENT_H_
#define SIGHTLINE_SERVICE_PUBLISH_MEASUREMENT_H_

#include "service/ops/clock.h"

namespace sightline::service_internal {

// When a live scan ended, on the server's clock.
struct Measurement {
  Clock::time_point time;
  bool inferred = false;             // As in v1::ResultAge.
  Clock::duration stale_after = {};  // The server's default.
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_PUBLISH_MEASUREMENT_H_

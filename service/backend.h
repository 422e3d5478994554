#ifndef SIGHTLINE_SERVICE_BACKEND_H_
#define SIGHTLINE_SERVICE_BACKEND_H_

#include "service/directory.h"
#include "service/log.h"
#include "service/metrics.h"
#include "service/workers.h"

namespace sightline::service_internal {

// What all calls of one server share. Each part is thread-safe.
struct Backend {
  Backend(int threads, bool log_enabled) : log(log_enabled), workers(threads) {}

  Log log;
  Metrics metrics;
  Directory directory{&metrics};
  Workers workers;  // Last, so that its jobs end before what they use.
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_BACKEND_H_

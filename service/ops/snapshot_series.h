// The Prometheus series that are computed at each scrape, as opposed to counted as events happen.

#ifndef SIGHTLINE_SERVICE_OPS_SNAPSHOT_SERIES_H_
#define SIGHTLINE_SERVICE_OPS_SNAPSHOT_SERIES_H_

#include <prometheus/metric_family.h>

#include <vector>

#include "service/ops/metrics.h"

namespace sightline::service_internal {

// Adds the series of `snapshot`, and the CPU time and memory of the process.
void AddSnapshotSeries(const ServerSnapshot& snapshot,
                       std::vector<prometheus::MetricFamily>* families);

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_OPS_SNAPSHOT_SERIES_H_

#ifndef SIGHTLINE_SERVICE_OPS_CENSUS_SERIES_H_
#define SIGHTLINE_SERVICE_OPS_CENSUS_SERIES_H_

#include <prometheus/metric_family.h>

#include <vector>

#include "service/ops/metrics.h"

namespace sightline::service_internal {

// Adds the series that are read at a scrape: those of the census, and the process's CPU and memory.
void AddCensusSeries(const Census& census, std::vector<prometheus::MetricFamily>* families);

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_OPS_CENSUS_SERIES_H_

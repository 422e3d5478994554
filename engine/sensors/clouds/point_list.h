#ifndef SIGHTLINE_ENGINE_SENSORS_CLOUDS_POINT_LIST_H_
#define SIGHTLINE_ENGINE_SENSORS_CLOUDS_POINT_LIST_H_

#include <span>

#include "absl/status/status.h"
#include "engine/core/point_cloud.h"
#include "engine/core/scan.h"

namespace sightline {

// Makes a point list (see Scan) of a cloud. `points` and `times_s` stand in for the cloud's. A
// point that is not finite, is 1 km or more away, or has a time outside the cloud's, is discarded
// and counted.
absl::Status ToPointList(const PointCloud& cloud, std::span<const CloudPoint> points,
                         std::span<const float> times_s, Scan* scan);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_CLOUDS_POINT_LIST_H_

#ifndef SIGHTLINE_ENGINE_SENSORS_CLOUD_ORGANISER_H_
#define SIGHTLINE_ENGINE_SENSORS_CLOUD_ORGANISER_H_

#include <cstdint>
#include <vector>

#include "absl/status/status.h"
#include "engine/core/point_cloud.h"
#include "engine/core/scan.h"

namespace sightline {

// Puts a plain point cloud into a range image.
class CloudOrganiser {
 public:
  // Points that are not finite or absurdly distant are discarded and counted in the scan. A cloud
  // without points gives a scan without returns. Fails if the cloud contradicts itself.
  absl::Status Organise(const PointCloud& cloud, Scan* scan);
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_CLOUD_ORGANISER_H_

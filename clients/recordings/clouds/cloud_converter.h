#ifndef SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_CLOUD_CONVERTER_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_CLOUD_CONVERTER_H_

#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/recordings/clouds/point_table.h"
#include "engine/core/point_cloud.h"

namespace sightline::internal {

// The time that a file or a message gives for a cloud.
struct CloudStamp {
  TimeNs time = 0;
  bool guessed = false;  // If so, absolute point times take precedence.
};

// Converts the point tables of one sensor to PointClouds. Drivers name and scale their fields
// differently, so fields are found by their usual names, and units are inferred from the values.
// Points keep their order, and NaN points are kept.
class CloudConverter {
 public:
  absl::StatusOr<PointCloud> Convert(const PointTable& table, CloudStamp stamp);

 private:
  absl::Status ReadPositions(const PointTable& table, PointCloud* cloud);
  absl::Status ReadIntensities(const PointTable& table, PointCloud* cloud);
  absl::Status ReadRings(const PointTable& table, PointCloud* cloud);
  absl::Status ReadTimes(const PointTable& table, CloudStamp stamp, PointCloud* cloud);

  // Fixed by the first cloud, so that a surface has the same intensity in every scan.
  std::optional<double> intensity_scale_;
  std::vector<double> values_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_CLOUD_CONVERTER_H_

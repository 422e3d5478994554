#ifndef SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_CLOUD_CONVERTER_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_CLOUD_CONVERTER_H_

#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/recordings/clouds/point_table.h"
#include "engine/core/point_cloud.h"

namespace sightline::internal {

struct CloudStamp {
  TimeNs time = 0;
  bool guessed = false;  // Then the points' own times count, if they have a clock.
};

// Makes clouds of one sensor's point tables, whatever its driver calls the fields and whichever
// units it gives them. Every point keeps its place, also one that is not a number.
class CloudConverter {
 public:
  absl::StatusOr<PointCloud> Convert(const PointTable& table, CloudStamp stamp);

 private:
  absl::Status ReadPositions(const PointTable& table, PointCloud* cloud);
  absl::Status ReadIntensities(const PointTable& table, PointCloud* cloud);
  absl::Status ReadRings(const PointTable& table, PointCloud* cloud);
  absl::Status ReadTimes(const PointTable& table, CloudStamp stamp, PointCloud* cloud);

  // Set by the first cloud, so that a surface keeps its brightness.
  std::optional<double> intensity_scale_;
  std::vector<double> values_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_CLOUD_CONVERTER_H_

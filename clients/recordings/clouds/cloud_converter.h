#ifndef SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_CLOUD_CONVERTER_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_CLOUD_CONVERTER_H_

#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/recordings/clouds/point_table.h"
#include "clients/recordings/clouds/point_times.h"
#include "clients/recordings/warnings_by_cause.h"
#include "engine/core/point_cloud.h"
#include "engine/core/pose.h"

namespace sightline::internal {

struct TimedCloud {
  PointCloud cloud;
  CloudTiming timing;
};

// The points of `table` without their intensity. Those without an echo lie at the origin.
// `cloud_from_sensor` moves them into the sensor's frame.
absl::StatusOr<std::vector<CloudPoint>> ReadPositions(
    const PointTable& table, const std::optional<Pose>& cloud_from_sensor = {});

// Converts the point tables of one sensor to PointClouds. Drivers name and scale their fields
// differently, so fields are found by their usual names, and units are inferred from the values.
// What contradicts the points is set aside. Points keep their number and their order.
class CloudConverter {
 public:
  // `cloud_from_sensor` is given if the points are known not to be in the sensor's frame.
  absl::StatusOr<TimedCloud> Convert(const PointTable& table, const CloudStamp& stamp,
                                     const std::optional<Pose>& cloud_from_sensor,
                                     WarningsByCause* warnings);

 private:
  absl::Status ReadIntensities(const PointTable& table, PointCloud* cloud);
  absl::Status ReadRings(const PointTable& table, PointCloud* cloud, WarningsByCause* warnings);

  // Fixed by the first cloud, so that a surface has the same intensity in every scan.
  std::optional<double> intensity_scale_;
  bool has_spun_ = false;  // As for ApplyPointTimes.
  std::vector<double> values_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_CLOUD_CONVERTER_H_

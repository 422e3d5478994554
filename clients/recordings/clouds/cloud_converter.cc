#include "clients/recordings/clouds/cloud_converter.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "clients/recordings/clouds/cloud_origin.h"
#include "clients/recordings/clouds/point_rings.h"

namespace sightline::internal {
namespace {

constexpr int kMaxRings = 256;

// Drivers give intensities from 0 to 1, bytes or photon counts. The last two are scaled so that the
// median, which is mostly road, matches KITTI's. Returns nullopt if all values are 0.
std::optional<double> ChooseIntensityScale(std::vector<double> values) {
  constexpr double kMedian = 0.25;
  std::erase_if(values, [](double value) { return !(value > 0 && std::isfinite(value)); });
  if (values.empty()) return std::nullopt;
  if (std::ranges::max(values) <= 1) return 1;
  std::ranges::nth_element(values, values.begin() + values.size() / 2);
  return kMedian / values[values.size() / 2];
}

}  // namespace

absl::StatusOr<std::vector<CloudPoint>> ReadPositions(
    const PointTable& table, const std::optional<Pose>& cloud_from_sensor) {
  constexpr std::array kNames = {"x", "y", "z"};
  constexpr double kMinRangeM = 0.02;
  std::array<std::vector<double>, kNames.size()> axes;
  for (size_t axis = 0; axis < axes.size(); ++axis) {
    const PointField* field = table.Find({kNames[axis]});
    if (field == nullptr)
      return absl::InvalidArgumentError(absl::StrCat("the points have no field ", kNames[axis]));
    if (absl::Status status = table.Read(*field, &axes[axis]); !status.ok()) return status;
  }
  const bool has_gaps = table.has_gaps || table.height > 1;
  const Pose sensor_from_cloud = Inverse(cloud_from_sensor.value_or(Pose()));
  std::vector<CloudPoint> points(table.size());
  for (size_t i = 0; i < points.size(); ++i) {
    Vec3 point = {axes[0][i], axes[1][i], axes[2][i]};
    if (has_gaps && !std::isfinite(point.x + point.y + point.z)) continue;
    if (cloud_from_sensor) {
      // A point without an echo lies at the origin of either frame.
      if (point == Vec3()) continue;
      point = sensor_from_cloud * point;
      if (Norm(point) < kMinRangeM) continue;
    }
    points[i] = {static_cast<float>(point.x), static_cast<float>(point.y),
                 static_cast<float>(point.z)};
  }
  return points;
}

absl::StatusOr<TimedCloud> CloudConverter::Convert(const PointTable& table, const CloudStamp& stamp,
                                                   const std::optional<Pose>& cloud_from_sensor,
                                                   WarningsByCause* warnings) {
  absl::StatusOr<std::vector<CloudPoint>> points = ReadPositions(table, cloud_from_sensor);
  if (!points.ok()) return points.status();
  TimedCloud timed = {
      {.start_time = stamp.time, .end_time = stamp.time, .points = *std::move(points)}};
  PointCloud& cloud = timed.cloud;
  absl::Status status = ReadIntensities(table, &cloud);
  WarningsByCause ring_warnings;
  if (status.ok()) status = ReadRings(table, &cloud, &ring_warnings);
  const PointField* times = table.Find({"time", "t", "timestamp", "time_stamp", "offset_time"});
  if (status.ok() && times != nullptr) status = table.Read(*times, &values_);
  if (!status.ok()) return status;
  if (times != nullptr)
    timed.timing = ApplyPointTimes(times->name, values_, stamp, &cloud, &has_spun_, warnings);
  // A cloud whose points keep their own times needs no rings.
  for (std::string& warning : ring_warnings.TakeNew()) {
    if (cloud.times_s.empty()) warnings->Add("rings", std::move(warning));
  }
  if (const std::optional<double> distance_m = DistanceIfOffCentre(cloud.points)) {
    warnings->Add(
        "off centre",
        absl::StrFormat("the points lie around a place %.0f m from their origin, so they seem to "
                        "be in a world frame or not in metres, and the results are wrong; give "
                        "clouds in the sensor's frame, or with the sensor's pose as VIEWPOINT",
                        *distance_m));
  }
  return timed;
}

absl::Status CloudConverter::ReadIntensities(const PointTable& table, PointCloud* cloud) {
  // Where there are both, only the reflectivity is corrected for range.
  const PointField* field = table.Find({"reflectivity", "intensity", "remission", "i", "signal"});
  if (field == nullptr) return absl::OkStatus();
  if (absl::Status status = table.Read(*field, &values_); !status.ok()) return status;
  if (!intensity_scale_) intensity_scale_ = ChooseIntensityScale(values_);
  for (size_t i = 0; i < values_.size(); ++i) {
    const double intensity = values_[i] * intensity_scale_.value_or(0);
    cloud->points[i].intensity = intensity > 0 ? std::min(intensity, 1.0) : 0;
  }
  return absl::OkStatus();
}

absl::Status CloudConverter::ReadRings(const PointTable& table, PointCloud* cloud,
                                       WarningsByCause* warnings) {
  const PointField* field = table.Find({"ring", "channel", "laser_id", "line"});
  if (field == nullptr) {
    if (table.height > 1 && table.height <= kMaxRings && table.width > table.height) {
      cloud->rings = RingsOfRows(cloud->points, table.height, warnings);
    }
    return absl::OkStatus();
  }
  if (absl::Status status = table.Read(*field, &values_); !status.ok()) return status;
  if (std::ranges::all_of(values_, [](double ring) { return ring >= 0 && ring < kMaxRings; })) {
    cloud->rings.assign(values_.begin(), values_.end());
  }
  if (absl::EqualsIgnoreCase(field->name, "line") && !cloud->rings.empty() &&
      LasersChangeElevation(*cloud)) {
    cloud->rings.clear();
    warnings->Add("line",
                  "the lasers of the field line sweep up and down, so it is no ring and is set "
                  "aside; expect weaker results than from a spinning sensor");
  }
  return absl::OkStatus();
}

}  // namespace sightline::internal

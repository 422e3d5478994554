#include "clients/recordings/clouds/cloud_converter.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "clients/recordings/clouds/turn_fit.h"

namespace sightline::internal {
namespace {

constexpr int kMaxRings = 256;
constexpr double kMaxTurnS = 1;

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

// The earliest and latest time of the points with a return. The others often have the time 0.
std::pair<double, double> TimeRange(const PointCloud& cloud, const std::vector<double>& times) {
  double first = std::numeric_limits<double>::infinity();
  double last = -first;
  for (size_t i = 0; i < times.size(); ++i) {
    if (!(std::abs(cloud.points[i].x) > 0)) continue;
    first = std::min(first, times[i]);
    last = std::max(last, times[i]);
  }
  return {first, last};
}

// Infers the unit of the point times. Of s, ms, us and ns, only one makes `span` 1 ms to 1 s.
std::optional<double> SecondsPerUnit(double span) {
  for (const double unit_s : {1.0, 1e-3, 1e-6, 1e-9}) {
    if (span * unit_s > kMaxTurnS / 1000 && span * unit_s <= kMaxTurnS) return unit_s;
  }
  return std::nullopt;
}

// Point times are relative to the stamp, or absolute on its clock. If they are on another clock,
// the stamp is used.
TimeNs StartTime(double first_s, CloudStamp stamp) {
  constexpr double kMaxClockS = 4e9;
  if (std::abs(first_s) < kMaxTurnS && !(stamp.guessed && first_s > 0.01)) {
    return stamp.time + FromSeconds(first_s);
  }
  const bool on_the_clock = stamp.guessed || std::abs(first_s - ToSeconds(stamp.time)) < kMaxTurnS;
  return on_the_clock && std::abs(first_s) < kMaxClockS ? FromSeconds(first_s) : stamp.time;
}

}  // namespace

absl::StatusOr<PointCloud> CloudConverter::Convert(const PointTable& table, CloudStamp stamp) {
  PointCloud cloud = {.start_time = stamp.time, .end_time = stamp.time};
  absl::Status status = ReadPositions(table, &cloud);
  if (status.ok()) status = ReadIntensities(table, &cloud);
  if (status.ok()) status = ReadRings(table, &cloud);
  if (status.ok()) status = ReadTimes(table, stamp, &cloud);
  if (!status.ok()) return status;
  return cloud;
}

absl::Status CloudConverter::ReadPositions(const PointTable& table, PointCloud* cloud) {
  for (const auto& [name, axis] :
       {std::pair{"x", &CloudPoint::x}, {"y", &CloudPoint::y}, {"z", &CloudPoint::z}}) {
    const PointField* field = table.Find({name});
    if (field == nullptr) {
      return absl::InvalidArgumentError(absl::StrCat("the points have no field ", name));
    }
    if (absl::Status status = table.Read(*field, &values_); !status.ok()) return status;
    cloud->points.resize(values_.size());
    for (size_t i = 0; i < values_.size(); ++i) cloud->points[i].*axis = values_[i];
  }
  return absl::OkStatus();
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

absl::Status CloudConverter::ReadRings(const PointTable& table, PointCloud* cloud) {
  if (const PointField* field = table.Find({"ring", "channel", "laser_id", "line"})) {
    if (absl::Status status = table.Read(*field, &values_); !status.ok()) return status;
    if (std::ranges::all_of(values_, [](double ring) { return ring >= 0 && ring < kMaxRings; })) {
      cloud->rings.assign(values_.begin(), values_.end());
    }
  } else if (table.height > 1 && table.height <= kMaxRings && table.width > table.height) {
    for (uint32_t row = 0; row < table.height; ++row) {
      cloud->rings.insert(cloud->rings.end(), table.width, static_cast<uint8_t>(row));
    }
  }
  return absl::OkStatus();
}

absl::Status CloudConverter::ReadTimes(const PointTable& table, CloudStamp stamp,
                                       PointCloud* cloud) {
  const PointField* field = table.Find({"time", "t", "timestamp", "time_stamp", "offset_time"});
  if (field == nullptr) return absl::OkStatus();
  if (absl::Status status = table.Read(*field, &values_); !status.ok()) return status;
  const auto [first, last] = TimeRange(*cloud, values_);
  const std::optional<double> unit_s = SecondsPerUnit(last - first);
  if (!unit_s) return absl::OkStatus();
  for (double& time : values_) time = (time - first) * *unit_s;

  const double span_s = (last - first) * *unit_s;
  cloud->start_time = StartTime(first * *unit_s, stamp);
  if (const std::optional<Turn> turn = FitTurn(cloud->points, values_)) {
    // For a complete turn, the span of the point times is more accurate than the fitted period.
    const bool whole = std::abs(span_s / turn->period_s - 1) < 0.02;
    cloud->end_time = cloud->start_time + FromSeconds(whole ? span_s : turn->period_s);
    cloud->start_azimuth_rad = turn->start_azimuth_rad;
    cloud->clockwise = turn->clockwise;
  } else {
    // No spinning head explains the times, so the cloud counts as deskewed to their middle.
    cloud->start_time += FromSeconds(span_s / 2);
    cloud->end_time = cloud->start_time;
  }
  return absl::OkStatus();
}

}  // namespace sightline::internal

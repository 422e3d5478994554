#include "clients/recordings/clouds/point_times.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "clients/recordings/clouds/point_rings.h"
#include "clients/recordings/clouds/turn_fit.h"

namespace sightline::internal {
namespace {

constexpr double kMaxCloudS = 1;
constexpr double kMinTurnS = 0.015;
constexpr double kMaxTurnS = 0.5;
constexpr double kNoTime = std::numeric_limits<double>::quiet_NaN();

struct TimeRange {
  double span() const { return last - first; }
  bool Holds(double time, double margin = 0) const {
    return time >= first - margin && time <= last + margin;
  }

  double first = std::numeric_limits<double>::infinity();
  double last = -first;
};

// Of the times that are numbers.
TimeRange RangeOfTimes(std::span<const double> times) {
  TimeRange range;
  for (const double time : times) range = {std::min(range.first, time), std::max(range.last, time)};
  return range;
}

// The range of the middle 90 %.
TimeRange BulkOfTimes(std::span<const double> times) {
  constexpr size_t kWanted = 2048;
  std::vector<double> sample;
  for (size_t i = 0; i < times.size(); i += (times.size() / kWanted) | 1) {
    if (!std::isnan(times[i])) sample.push_back(times[i]);
  }
  if (sample.empty()) return {};
  std::ranges::sort(sample);
  return {sample[sample.size() / 20], sample[sample.size() - 1 - sample.size() / 20]};
}

// Fits a turn to the times within `range`, whatever their unit. The turn starts at `range.first`,
// and its period is in that unit.
std::optional<Turn> FitTurnInAnyUnit(const PointCloud& cloud, std::span<const double> times,
                                     TimeRange range) {
  const double unit_s = 0.1 / range.span();
  std::vector<double> times_s(times.size());
  std::ranges::transform(times, times_s.begin(), [&](double time) {
    return range.Holds(time) ? (time - range.first) * unit_s : kNoTime;
  });
  std::optional<Turn> turn = FitTurn(cloud.points, times_s);
  if (turn) turn->period_s /= unit_s;
  return turn;
}

// A time far from the bulk is a stray, unless the turn explains it: a sector may have few echoes. A
// sensor that does not spin may pause within a scan, and then has many such times.
int DiscardStrayTimes(const PointCloud& cloud, TimeRange bulk, std::span<double> times) {
  const double margin = 0.15 * bulk.span();
  const auto is_far = [&](double time) { return !std::isnan(time) && !bulk.Holds(time, margin); };
  const size_t far_times = std::ranges::count_if(times, is_far);
  if (far_times == 0) return 0;
  const bool are_many = far_times > times.size() / 200;
  const std::optional<Turn> turn = FitTurnInAnyUnit(cloud, times, bulk);
  const auto is_explained = [&](double time, const CloudPoint& point) {
    if (!turn) return are_many && bulk.Holds(time, 2 * bulk.span());
    const double turned_rad =
        (turn->clockwise ? -2 : 2) * kPi * (time - bulk.first) / turn->period_s;
    const double error_rad =
        WrapAngle(std::atan2(point.y, point.x) - turn->start_azimuth_rad - turned_rad);
    return bulk.Holds(time, 1.05 * turn->period_s - bulk.span()) &&
           std::abs(error_rad) < Radians(30);
  };
  int strays = 0;
  for (size_t i = 0; i < times.size(); ++i) {
    if (!is_far(times[i]) || is_explained(times[i], cloud.points[i])) continue;
    times[i] = kNoTime;
    ++strays;
  }
  return strays;
}

std::optional<double> SecondsPerUnit(double span) {
  for (const double unit_s : {1.0, 1e-3, 1e-6, 1e-9}) {
    if (span * unit_s > kMaxCloudS / 1000 && span * unit_s <= kMaxCloudS) return unit_s;
  }
  return std::nullopt;
}

// The unit in which the times agree with the sensor and with the stamps, if there is one.
std::optional<double> ChooseTimeUnit(const std::string& field, TimeRange range,
                                     const std::optional<Turn>& turn, const CloudStamp& stamp,
                                     WarningsByCause* warnings) {
  const std::optional<double> unit_s = SecondsPerUnit(range.span());
  const double interval_s = stamp.interval ? ToSeconds(*stamp.interval) : kMaxCloudS;
  const auto suits_a_head = [](double period_s) {
    return period_s >= kMinTurnS && period_s <= kMaxTurnS;
  };
  if (unit_s && range.span() * *unit_s <= 1.5 * interval_s &&
      (!turn || suits_a_head(turn->period_s * *unit_s)))
    return unit_s;

  const bool rescales = turn && suits_a_head(interval_s);
  warnings->Add("time unit",
                absl::StrFormat(
                    "the field %s spans %.4g in a scan, which as s, ms, us or ns does not fit the "
                    "time between scans; %s. Write it in one of those units",
                    field, range.span(),
                    rescales ? absl::StrFormat("a turn is taken to last %.3f s, as the stamps show",
                                               interval_s)
                             : "it is set aside, so the scans are not deskewed"));
  if (rescales) return interval_s / turn->period_s;
  return std::nullopt;
}

// Point times are relative to the stamp, or absolute on its clock. If they are on another clock,
// the stamp is used. Returns true if they are absolute.
bool SetStartTime(double first_s, const CloudStamp& stamp, PointCloud* cloud) {
  constexpr double kMaxClockS = 4e9;
  if (std::abs(first_s) < kMaxCloudS && !(stamp.guessed && first_s > 0.01)) {
    cloud->start_time = stamp.time + FromSeconds(first_s);
    return false;
  }
  const bool on_the_clock = stamp.guessed || std::abs(first_s - ToSeconds(stamp.time)) < kMaxCloudS;
  const bool absolute = on_the_clock && std::abs(first_s) < kMaxClockS;
  cloud->start_time = absolute ? FromSeconds(first_s) : stamp.time;
  return absolute;
}

// The turn in the field's own unit, unless the times are those of a sensor that does not spin.
std::optional<Turn> FindTurnOfHead(const PointCloud& cloud, std::span<const double> times,
                                   TimeRange range, const CloudStamp& stamp, bool has_spun) {
  const std::optional<Turn> turn = FitTurnInAnyUnit(cloud, times, range);
  if (!turn || has_spun) return turn;
  // What crosses a narrow sector from one stamp to the next, too slowly for a head, is a mirror.
  const double unit_s = SecondsPerUnit(range.span()).value_or(0);
  const double interval_s = stamp.interval ? ToSeconds(*stamp.interval) : kMaxTurnS / 2;
  const bool is_mirror =
      turn->period_s * unit_s > kMaxTurnS && range.span() * unit_s <= 1.05 * interval_s;
  return turn->explains_azimuths && !is_mirror ? turn : std::nullopt;
}

// A point without a usable time gets that of the middle.
std::vector<float> OwnTimes(std::span<const double> times_s, double span_s) {
  std::vector<float> own(times_s.size());
  std::ranges::transform(times_s, own.begin(),
                         [&](double time_s) { return std::isnan(time_s) ? span_s / 2 : time_s; });
  return own;
}

// Lasers that keep their elevation all round are on a spinning head, whatever the times say.
bool HasRingsOfHead(const PointCloud& cloud, std::span<const double> times_s) {
  return !cloud.rings.empty() && !LasersChangeElevation(cloud) &&
         GoesAllRound(cloud.points, times_s);
}

}  // namespace

CloudTiming ApplyPointTimes(const std::string& field, std::span<double> times,
                            const CloudStamp& stamp, PointCloud* cloud, bool* has_spun,
                            WarningsByCause* warnings) {
  // Points without a return often have the time 0.
  for (size_t i = 0; i < times.size(); ++i) {
    if (!(std::abs(cloud->points[i].x) + std::abs(cloud->points[i].y) > 0) || std::isinf(times[i]))
      times[i] = kNoTime;
  }
  const TimeRange bulk = BulkOfTimes(times);
  if (!(bulk.span() > 0)) return {};
  if (const int strays = DiscardStrayTimes(*cloud, bulk, times); strays > 0) {
    warnings->Add(
        "stray times",
        absl::StrFormat("%d points have a %s far from that of the rest of their scan; such times "
                        "are set aside, and the points are kept. Check the driver's clock",
                        strays, field));
  }
  const TimeRange range = RangeOfTimes(times);
  const std::optional<Turn> head = FindTurnOfHead(*cloud, times, range, stamp, *has_spun);
  const std::optional<double> unit_s = ChooseTimeUnit(field, range, head, stamp, warnings);
  if (!unit_s) return {};
  for (double& time : times) time = (time - range.first) * *unit_s;

  const double span_s = range.span() * *unit_s;
  CloudTiming timing = {FromSeconds(span_s), SetStartTime(range.first * *unit_s, stamp, cloud)};
  const bool is_head = *has_spun || HasRingsOfHead(*cloud, times);
  const std::optional<Turn> turn = head || is_head ? FitTurn(cloud->points, times) : std::nullopt;
  if (turn) {
    cloud->end_time = cloud->start_time + FromSeconds(TurnDuration(span_s, turn->period_s));
    cloud->start_azimuth_rad = turn->start_azimuth_rad;
    cloud->clockwise = turn->clockwise;
    if (stamp.interval && turn->period_s > 1.5 * ToSeconds(*stamp.interval)) {
      timing.sweep_times_s = OwnTimes(times, span_s);
    } else {
      *has_spun = true;
    }
  } else if (!is_head) {
    cloud->end_time = cloud->start_time + timing.duration;
    cloud->times_s = OwnTimes(times, span_s);
    cloud->rings.clear();
  } else {
    // The times are not those of the head, so the cloud counts as deskewed to their middle.
    cloud->start_time += FromSeconds(span_s / 2);
    cloud->end_time = cloud->start_time;
  }
  return timing;
}

}  // namespace sightline::internal

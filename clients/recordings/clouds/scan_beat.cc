#include "clients/recordings/clouds/scan_beat.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"

namespace sightline::internal {

std::optional<TimeNs> UsualInterval(std::span<const TimeNs> stamps) {
  constexpr TimeNs kMinIntervalNs = 8'000'000;
  constexpr size_t kMinIntervals = 2;
  std::vector<TimeNs> intervals;
  for (size_t i = 1; i < stamps.size(); ++i) {
    if (stamps[i] - stamps[i - 1] >= kMinIntervalNs) intervals.push_back(stamps[i] - stamps[i - 1]);
  }
  if (intervals.size() < std::max(kMinIntervals, stamps.size() / 5)) return std::nullopt;
  std::ranges::sort(intervals);
  return intervals[(intervals.size() - 1) / 2];
}

void ScanBeat::Add(PointCloud cloud, std::vector<PointCloud>* settled, WarningsByCause* warnings) {
  constexpr TimeNs kFastestScanNs = kNsPerSecond / 20;
  constexpr size_t kMaxHeld = 100;
  if (!interval_) return settled->push_back(std::move(cloud));
  // A folder of key frames has any spacing, so only what no sensor can do counts as too close.
  const TimeNs turn = cloud.end_time - cloud.start_time;
  beat_ = turn > 1.5 * *interval_ ? turn : *interval_;
  min_step_ = 0.4 * std::min(*interval_, turn > 0 ? turn : kFastestScanNs);

  if (!held_.empty()) {
    const TimeNs step = std::abs(cloud.start_time - held_.back().start_time);
    is_bunch_ = is_bunch_ || step < min_step_;
    if (is_bunch_ && step < 0.75 * beat_ && held_.size() < kMaxHeld)
      return held_.push_back(std::move(cloud));
    Release(cloud.start_time, settled, warnings);
  }
  if (last_time_ && cloud.start_time - *last_time_ > 1.4 * beat_) {
    held_.push_back(std::move(cloud));
  } else {
    Settle(std::move(cloud), settled, warnings);
  }
}

void ScanBeat::Release(std::optional<TimeNs> next_time, std::vector<PointCloud>* settled,
                       WarningsByCause* warnings) {
  if (std::exchange(is_bunch_, false)) {
    // If the bunch fills the gap, its neighbours give the beat. Otherwise scans were lost, and its
    // last cloud is the least late.
    const TimeNs count = std::ssize(held_);
    const bool fills_gap = next_time && std::llround(static_cast<double>(*next_time - *last_time_) /
                                                     beat_) == count + 1;
    const TimeNs last = held_.back().start_time;
    const TimeNs step = fills_gap ? (*next_time - *last_time_) / (count + 1)
                                  : std::min(beat_, (last - *last_time_) / count);
    TimeNs time = (fills_gap ? *next_time : last + step) - count * step;
    warnings->Add(
        "bunch",
        absl::StrFormat("%d clouds at %.3f s are stamped within %.0f ms, as if on arrival after a "
                        "stall; such clouds are put back on the sensor's beat of %.0f ms. Let the "
                        "driver stamp them with the sensor's time",
                        count, ToSeconds(last), 1e3 * ToSeconds(last - held_.front().start_time),
                        1e3 * ToSeconds(beat_)));
    for (PointCloud& cloud : held_) {
      cloud.end_time += time - cloud.start_time;
      cloud.start_time = std::exchange(time, time + step);
    }
  }
  for (PointCloud& cloud : std::exchange(held_, {})) Settle(std::move(cloud), settled, warnings);
}

void ScanBeat::Settle(PointCloud cloud, std::vector<PointCloud>* settled,
                      WarningsByCause* warnings) {
  if (last_time_ && std::abs(cloud.start_time - *last_time_) < min_step_) {
    warnings->Add(
        "close stamps",
        absl::StrFormat(
            "two clouds at %.3f s are stamped %.1f ms apart, which no sensor's scans are; the "
            "later of such clouds is left out. If several sensors share the source, record each on "
            "its own; if the stamps are frozen, check the driver's clock",
            ToSeconds(cloud.start_time),
            1e3 * ToSeconds(std::abs(cloud.start_time - *last_time_))));
    if (!keeps_numbers_) return;
    // The time must not go back.
    const TimeNs time = ++last_end_time_;
    return settled->push_back({.start_time = time, .end_time = time});
  }
  last_time_ = cloud.start_time;
  last_end_time_ = cloud.end_time;
  settled->push_back(std::move(cloud));
}

}  // namespace sightline::internal

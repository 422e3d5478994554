#include "service/session/input/turn_order.h"

#include <algorithm>
#include <cmath>

namespace sightline::service_internal {

void TurnOrder::NoteScan(int sensor, TimeNs end_time) {
  Stream& stream = streams_[sensor];
  if (const TimeNs interval = end_time - stream.newest_end.value_or(end_time); interval > 0) {
    stream.period = NextPeriod(stream.period, interval);
  }
  stream.first_end = stream.first_end.value_or(end_time);
  stream.newest_end = stream.newest_data = end_time;
  for (Stream& other : streams_) {
    std::optional<TimeNs>& began = other.others_began[sensor];
    began = std::min(began.value_or(end_time), end_time);
  }
  stream.others_began = {};
}

void TurnOrder::NoteResult(int sensor, TimeNs time) {
  last_result_ = time;
  last_result_sensor_ = sensor;
}

void TurnOrder::NoteUse(int sensor, TimeNs end_time, bool usable) {
  Stream& stream = streams_[sensor];
  const TimeNs since = std::min(stream.unusable_since.value_or(end_time), end_time);
  stream.unusable_since = usable ? std::nullopt : std::optional(since);
  stream.unusable_for = usable ? 0 : end_time - since;
}

bool TurnOrder::IsFailing(int sensor) const {
  return streams_[sensor].unusable_for > MaxSilence(streams_[sensor].period);
}

bool TurnOrder::IsSilent(int sensor, int sender) const {
  const Stream& quiet = streams_[sensor];
  const Stream& other = streams_[sender];
  const std::optional<TimeNs>& began = quiet.others_began[sender];
  return began && other.newest_end && *other.newest_end - *began > MaxSilence(quiet.period);
}

int TurnOrder::pacing_sensor() const {
  const int sensors = static_cast<int>(streams_.size());
  if (follows_odometry_ || (!live_ && !streams_[0].newest_end)) return 0;
  for (int sensor = 0; sensor < sensors; ++sensor) {
    bool silent = IsFailing(sensor);
    for (int sender = 0; sender < sensors; ++sender) silent |= IsSilent(sensor, sender);
    if (!silent) return sensor;
  }
  return 0;
}

bool TurnOrder::AwaitsOthers(TimeNs result_time) const {
  if (follows_odometry_ && last_result_) return false;
  const int pacing = pacing_sensor();
  const TimeNs began = streams_[pacing].first_end.value_or(result_time);
  bool expected = false;
  for (int sensor = 0; sensor < streams_.size(); ++sensor) {
    const Stream& stream = streams_[sensor];
    // Data that is far ahead is from before a step of the clock.
    const TimeNs ahead = stream.newest_data - result_time;
    if (stream.newest_end && ahead >= max_wait_ && ahead < kNsPerSecond) return false;
    if (sensor == pacing || IsFailing(sensor) ||
        result_time - stream.newest_end.value_or(began) > MaxSilence(stream.period))
      continue;
    expected |= !stream.newest_end || *stream.newest_end + std::max(stream.period, 2 * kSlackNs) <=
                                          result_time + kSlackNs;
  }
  return expected;
}

bool TurnOrder::IsEarly(TimeNs end_time) const {
  // A scan that is farther ahead is on another clock. It must not hold up those behind it.
  constexpr TimeNs kMaxLeadNs = 4 * kNsPerSecond;
  const Stream& pacing = streams_[pacing_sensor()];
  const TimeNs lead = end_time - pacing.newest_end.value_or(end_time);
  if (lead > kMaxLeadNs) return false;
  if (!follows_odometry_) return lead > MaxSilence(pacing.period);
  if (last_result_) return end_time > *last_result_ + kSlackNs;
  // The first scan defines the world frame, so one of the same time needs no motion.
  return !pacing.first_end || std::abs(end_time - *pacing.first_end) > kSlackNs;
}

bool TurnOrder::IsOvertaken(int sensor, TimeNs end_time) const {
  return sensor != last_result_sensor_ && last_result_ && end_time <= *last_result_ &&
         *last_result_ - end_time < 2 * kNsPerSecond;
}

}  // namespace sightline::service_internal

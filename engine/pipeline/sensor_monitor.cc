#include "engine/pipeline/sensor_monitor.h"

#include <algorithm>
#include <utility>

namespace sightline {

void SensorMonitor::AddFrame(const SensorFrame& frame) {
  constexpr double kMinShare = 0.25;
  constexpr int kMinReturns = 50;
  constexpr double kAdaptsInS = 3;
  SensorHealth& health = state_.health;
  const TimeNs interval = health.scans > 0 ? std::max<TimeNs>(frame.time - health.scan_time, 0) : 0;
  if (interval > 0) state_.period = NextPeriod(state_.period, interval);

  double& usual = state_.usual_downward_returns;
  const bool dimmed =
      frame.clear_returns < kMinReturns || frame.downward_returns < kMinShare * usual - kMinReturns;
  if (dimmed) {
    state_.dimmed_since = std::min(state_.dimmed_since.value_or(frame.time), frame.time);
  } else {
    state_.dimmed_since.reset();
    usual += (usual == 0 ? 1 : std::min(ToSeconds(interval) / kAdaptsInS, 1.0)) *
             (frame.downward_returns - usual);
  }
  ++health.scans;
  health.scan_time = frame.time;
  state_.last_heard = frame.time;
  state_.has_new_frame = true;
}

bool SensorMonitor::Judge(TimeNs now, bool misaligned) {
  using enum SensorCondition;
  constexpr TimeNs kCoveredAfterNs = 350'000'000;
  SensorHealth& health = state_.health;
  if (!state_.last_heard) state_.last_heard = now;
  SensorCondition condition = health.scans == 0 ? kAwaited : kOk;
  if (misaligned) condition = kMisaligned;
  if (state_.dimmed_since &&
      (health.condition == kCovered || health.scan_time - *state_.dimmed_since >= kCoveredAfterNs))
    condition = kCovered;
  const bool has_new_frame = std::exchange(state_.has_new_frame, false);
  if (now - *state_.last_heard > MaxSilence(state_.period) ||
      (health.condition == kSilent && !has_new_frame))
    condition = kSilent;
  const bool changed = std::exchange(health.condition, condition) != condition;
  return (changed && IsFault(condition)) || (condition == kSilent && has_new_frame);
}

}  // namespace sightline

#ifndef SIGHTLINE_ENGINE_CORE_RIG_SENSOR_HEALTH_H_
#define SIGHTLINE_ENGINE_CORE_RIG_SENSOR_HEALTH_H_

#include <algorithm>
#include <cstdint>

#include "engine/core/time.h"

namespace sightline {

enum class SensorCondition : uint8_t {
  kOk,
  kAwaited,  // Its first scan is not overdue yet.
  kSilent,   // Its scans have stopped, or cannot be used.
  kCovered,  // It has lost most of its returns, or they end right before it.
  // What it sees no longer lies where the other sensors see it. Its scans are left out.
  kMisaligned,
};

constexpr bool IsFault(SensorCondition condition) { return condition >= SensorCondition::kSilent; }

struct SensorHealth {
  SensorCondition condition = SensorCondition::kAwaited;
  uint64_t scans = 0;    // Processed so far.
  TimeNs scan_time = 0;  // The end of the last of them.
};

// The estimate of a sensor's period, or 0 for none, after another interval between its scans. It
// grows only gradually, so that one gap does not pass for a low rate.
constexpr TimeNs NextPeriod(TimeNs period, TimeNs interval) {
  return std::min(interval,
                  period == 0 ? 2 * kNsPerSecond : std::min(2 * period, 2 * kNsPerSecond));
}

// A sensor whose scans come `period` apart is silent once its last one is older than this.
constexpr TimeNs MaxSilence(TimeNs period) {
  return std::clamp(period * 3 / 2, kNsPerSecond / 2, 2 * kNsPerSecond);
}

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_RIG_SENSOR_HEALTH_H_

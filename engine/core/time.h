#ifndef SIGHTLINE_ENGINE_CORE_TIME_H_
#define SIGHTLINE_ENGINE_CORE_TIME_H_

#include <cmath>
#include <cstdint>

namespace sightline {

// An instant on the vehicle's clock, or a duration, in nanoseconds.
using TimeNs = int64_t;

inline constexpr TimeNs kNsPerSecond = 1'000'000'000;

constexpr double ToSeconds(TimeNs duration) { return static_cast<double>(duration) * 1e-9; }
inline TimeNs FromSeconds(double seconds) { return std::llround(seconds * 1e9); }

// Times in this range (to the year 2116) can be subtracted from each other without overflow.
constexpr bool IsValidTime(TimeNs time) {
  return time > -(TimeNs{1} << 62) && time < (TimeNs{1} << 62);
}

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_TIME_H_

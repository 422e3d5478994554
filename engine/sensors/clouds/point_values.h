#ifndef SIGHTLINE_ENGINE_SENSORS_CLOUDS_POINT_VALUES_H_
#define SIGHTLINE_ENGINE_SENSORS_CLOUDS_POINT_VALUES_H_

#include <algorithm>
#include <cstdint>

namespace sightline {

// The rules for a cloud's values, whether it becomes a range image or a point list.

inline constexpr float kMaxPointDistanceM = 1000;  // No vehicle's LiDAR reaches this far.

// From a cloud's scale of 0 to 1 to a Scan's. NaN becomes 0.
inline uint8_t ToScanIntensity(float intensity) {
  const float share = intensity > 0 ? intensity : 0;
  return static_cast<int>(std::min(share, 1.0F) * 255);
}

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_CLOUDS_POINT_VALUES_H_

#ifndef SIGHTLINE_NET_COMPRESSION_INTENSITY_LEVELS_H_
#define SIGHTLINE_NET_COMPRESSION_INTENSITY_LEVELS_H_

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace sightline::net_internal {

// The levels that compact form rounds a packet's intensities to. They are some 4 apart on the
// engine's scale. At 8 apart, more rough ground is taken for paint. A weak return stays weak.
constexpr uint32_t LevelOfIntensity(uint32_t intensity) { return (intensity + 1) / 4; }
constexpr uint32_t IntensityOfLevel(uint32_t level) {
  return std::min(4 * std::min(level, 64U), 255U);
}

// The engine's scale is the square root of a reflectivity.
inline uint32_t LevelOfReflectivity(uint32_t reflectivity) {
  return std::lround(std::sqrt(12.0 * reflectivity));
}
constexpr uint32_t ReflectivityOfLevel(uint32_t level) {
  return level >= 56 ? 255 : (level * level + 6) / 12;
}

}  // namespace sightline::net_internal

#endif  // SIGHTLINE_NET_COMPRESSION_INTENSITY_LEVELS_H_

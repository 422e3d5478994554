#ifndef SIGHTLINE_ENGINE_CORE_FRAME_VOLUME_H_
#define SIGHTLINE_ENGINE_CORE_FRAME_VOLUME_H_

#include <cstdint>

namespace sightline {

inline constexpr int32_t kNoIndex = -1;

// Nothing beyond this horizontal range is classified or modelled.
inline constexpr float kMaxRangeM = 200;

// Raised returns that lie above each other, merged into one vertical line (like a stixel). The
// world model works on volumes, not on points. Positions are in the local frame: it has the world's
// axes, and its origin where the sensor is at the scan's end.
struct Volume {
  float x = 0;  // The mean of its returns.
  float y = 0;
  float range_m = 0;  // Horizontal, from where the sensor was at time_s.
  float ground_z = 0;
  float bottom_m = 0;  // Over the ground.
  float top_m = 0;
  float time_s = 0;  // When it was measured, relative to the scan's end. Never positive.
  uint16_t points = 0;
  uint8_t sensor = 0;  // The index of the sensor that measured it.
  bool weak = false;   // Every return is faint.
  bool hangs = false;  // It is thin, and the next beam down passed under it, well above the ground.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_FRAME_VOLUME_H_

#ifndef SIGHTLINE_TESTS_ENGINE_SENSORS_MADE_PACKETS_H_
#define SIGHTLINE_TESTS_ENGINE_SENSORS_MADE_PACKETS_H_

#include <cstdint>
#include <string>

#include "absl/strings/str_format.h"
#include "engine/core/geometry.h"

// HDL-64E packets and calibrations whose points can be worked out by hand.

namespace sightline::test {

// Laser 0 is level and each next one looks 0.005 rad lower. Even lasers point `rotation_deg` to the
// left of the head, and odd ones as far to the right.
inline std::string MakeCalibration(double rotation_deg = 0) {
  std::string yaml = "lasers:\n";
  for (int id = 0; id < 64; ++id) {
    absl::StrAppendFormat(&yaml, "- {laser_id: %d, vert_correction: %f, rot_correction: %.9f}\n",
                          id, -0.005 * id, Radians(id % 2 == 0 ? rotation_deg : -rotation_deg));
  }
  return yaml;
}

struct MadePacket {
  // Every laser measures `range_m`, unless it is 0.
  MadePacket(double azimuth_deg, double step_deg, int blocks_per_firing, int64_t stamp_us,
             double range_m) {
    for (int block = 0; block < 12; ++block) {
      const int firing = block / blocks_per_firing;
      Put(100 * block, block % 2 == 0 ? 0xEEFF : 0xDDFF, 2);
      Put(100 * block + 2, std::lround(100 * (azimuth_deg + firing * step_deg)) % 36'000, 2);
      for (int slot = 0; slot < 32; ++slot) SetEcho(block, slot, range_m, 50);
    }
    Put(1200, stamp_us, 4);
  }

  void SetEcho(int block, int slot, double range_m, int intensity) {
    Put(100 * block + 4 + 3 * slot, std::lround(range_m / 0.002) | intensity << 16, 3);
  }

  void Put(int offset, int64_t value, int size) {
    for (int i = 0; i < size; ++i) bytes[offset + i] = static_cast<char>(value >> (8 * i));
  }

  std::string bytes = std::string(1206, '\0');
};

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_ENGINE_SENSORS_MADE_PACKETS_H_

#ifndef SIGHTLINE_ENGINE_SENSORS_STREAM_PACKET_LAYOUT_H_
#define SIGHTLINE_ENGINE_SENSORS_STREAM_PACKET_LAYOUT_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace sightline {

// Where a data packet holds its measurements, for code that handles packets without decoding them.
// v1::PacketFormat explains the terms.
struct PacketLayout {
  struct Return {
    int range_at = 0;  // In a unit.
    uint32_t range_mask = 0xFFFF;
    int intensity_at = 2;
    int intensity_bytes = 1;
  };

  std::vector<int> sizes;
  std::string signature;
  int first_block_at = 0;
  int blocks = 0;
  int block_bytes = 0;
  int azimuth_at = 0;  // In a block.
  int azimuth_per_turn = 36'000;
  std::optional<int> bank_at;
  int first_unit_at = 0;
  int units = 0;
  int unit_bytes = 0;
  int lasers = 0;
  std::vector<Return> returns = {Return()};
  double range_unit_m = 0;
  bool big_endian = false;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_STREAM_PACKET_LAYOUT_H_

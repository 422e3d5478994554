#ifndef SIGHTLINE_ENGINE_SENSORS_VELODYNE_VELODYNE_PACKET_H_
#define SIGHTLINE_ENGINE_SENSORS_VELODYNE_VELODYNE_PACKET_H_

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>

#include "absl/status/statusor.h"
#include "engine/core/time.h"
#include "engine/sensors/beam_bank.h"
#include "engine/sensors/stream/packet_layout.h"

namespace sightline::internal {

// A view of the data packet that all spinning Velodyne sensors send: twelve blocks, each with one
// azimuth and the ranges of one bank of 32 lasers, and a tail of six bytes.
class VelodynePacket {
 public:
  static constexpr int kBlocks = 12;
  static constexpr int kSlots = kBankLanes;
  static constexpr int kBlockBytes = 4 + 3 * kSlots;
  static constexpr int kTailOffset = kBlocks * kBlockBytes;
  static constexpr int kBytes = kTailOffset + 6;

  static PacketLayout Layout(int lasers, double range_unit_m) {
    return {.sizes = {kBytes},
            .signature = "\xFF",
            .blocks = kBlocks,
            .block_bytes = kBlockBytes,
            .azimuth_at = 2,
            .bank_at = lasers > kSlots ? std::optional(1) : std::nullopt,
            .first_unit_at = 4,
            .units = kSlots,
            .unit_bytes = 3,
            .lasers = std::min(lasers, kSlots),
            .range_unit_m = range_unit_m};
  }

  // Checks the size, and each block's marker and azimuth. `payload` must outlive the view.
  static absl::StatusOr<VelodynePacket> View(std::span<const uint8_t> payload, int banks);

  // The number of blocks in use. A VLS-128 in dual return fills only eight.
  int blocks() const { return says_dual_return() && bank(7) == 3 ? 8 : kBlocks; }
  // Bank n holds lasers 32 n to 32 n + 31. Its marker is 0xEE, 0xDD, 0xCC or 0xBB.
  int bank(int block) const { return (0xEE - bytes_[block * kBlockBytes + 1]) / 0x11; }
  // In steps of 0.01 degrees, clockwise from the sensor's x axis.
  int azimuth(int block) const { return Uint16At(block * kBlockBytes + 2); }
  RawEcho echo(int block, int slot) const {
    const int offset = block * kBlockBytes + 4 + 3 * slot;
    return {static_cast<uint32_t>(Uint16At(offset)), bytes_[offset + 2]};
  }

  // Not valid for an HDL-64E, which sends status data in this byte.
  bool says_dual_return() const { return bytes_[kTailOffset + 4] == 0x39; }
  // Early HDL-64E firmware has no stamp. It ends every other packet with a temperature and "DegC".
  bool has_temperature_tail() const;
  // The timestamp, from the start of the hour.
  TimeNs stamp() const;

 private:
  explicit VelodynePacket(std::span<const uint8_t> bytes) : bytes_(bytes) {}
  int Uint16At(int offset) const { return bytes_[offset] | bytes_[offset + 1] << 8; }

  std::span<const uint8_t> bytes_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_VELODYNE_VELODYNE_PACKET_H_

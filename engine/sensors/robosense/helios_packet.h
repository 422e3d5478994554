// The two packets of a RoboSense Helios. Both have 1248 bytes, and all numbers are big-endian.
//
// A data packet (MSOP) is a header and twelve blocks. A block is a marker, an azimuth and 32 slots,
// each a range and a reflectivity. A device packet (DIFOP) comes once a second, on a port of its
// own, and holds the unit's settings and its lasers' angles.

#ifndef SIGHTLINE_ENGINE_SENSORS_ROBOSENSE_HELIOS_PACKET_H_
#define SIGHTLINE_ENGINE_SENSORS_ROBOSENSE_HELIOS_PACKET_H_

#include <cstdint>
#include <span>

#include "absl/status/status.h"
#include "engine/core/time.h"
#include "engine/sensors/echoes.h"
#include "engine/sensors/stream/packet_layout.h"

namespace sightline::internal {

bool IsHeliosDevicePacket(std::span<const uint8_t> payload);

// A view of a data packet.
class HeliosPacket {
 public:
  static constexpr int kBytes = 1248;
  static constexpr int kBlocks = 12;
  static constexpr int kSlots = 32;
  static constexpr double kRangeUnitM = 0.0025;

  // Reads only a few bytes. RoboSense's Ruby has the same size and header, but other blocks.
  static bool Matches(std::span<const uint8_t> payload);
  static PacketLayout Layout(int lasers);

  // `payload` matches, and outlives the view.
  explicit HeliosPacket(std::span<const uint8_t> payload) : payload_(payload) {}

  // Fails if a block's marker or azimuth is damaged.
  absl::Status CheckBlocks() const;

  // The time of the first firing, from the start of the hour.
  TimeNs stamp() const;
  int azimuth(int block) const { return WordAt(BlockAt(block) + 2); }
  RawEcho echo(int block, int slot) const {
    const int at = BlockAt(block) + kFirstSlotAt + slot * kSlotBytes;
    return {WordAt(at), payload_[at + 2]};
  }

 private:
  static constexpr int kFirstBlockAt = 42;
  static constexpr int kBlockBytes = 100;
  static constexpr int kFirstSlotAt = 4;
  static constexpr int kSlotBytes = 3;

  static constexpr int BlockAt(int block) { return kFirstBlockAt + block * kBlockBytes; }
  uint16_t WordAt(int at) const { return payload_[at] << 8 | payload_[at + 1]; }
  bool HasMarker(int block) const { return WordAt(BlockAt(block)) == 0xFFEE; }

  std::span<const uint8_t> payload_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_ROBOSENSE_HELIOS_PACKET_H_

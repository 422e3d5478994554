#include "engine/sensors/velodyne/velodyne_packet.h"

#include <cstring>

#include "absl/strings/str_format.h"
#include "engine/sensors/beam.h"
#include "engine/sensors/little_endian.h"

namespace sightline::internal {

absl::StatusOr<VelodynePacket> VelodynePacket::View(std::span<const uint8_t> payload, int banks) {
  constexpr int kPositionPacketBytes = 512;
  if (payload.size() != kBytes) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "packet has %d bytes, but a Velodyne data packet has %d%s", payload.size(), kBytes,
        payload.size() == kPositionPacketBytes ? "; position packets need not be sent" : ""));
  }
  const VelodynePacket packet(payload);
  for (int block = 0; block < packet.blocks(); ++block) {
    const int marker = packet.Uint16At(block * kBlockBytes);
    const int bank = packet.bank(block);
    if (bank < 0 || bank >= banks || marker != 0xEEFF - 0x1100 * bank) {
      return absl::InvalidArgumentError(absl::StrFormat(
          "packet is damaged or of another sensor: block %d has marker 0x%04X", block, marker));
    }
    if (absl::Status status = CheckAzimuth(block, packet.azimuth(block)); !status.ok())
      return status;
  }
  return packet;
}

bool VelodynePacket::has_temperature_tail() const {
  return std::memcmp(&bytes_[kTailOffset + 2], "DegC", 4) == 0;
}

TimeNs VelodynePacket::stamp() const {
  return TimeNs{1000} * ReadLittleEndian<uint32_t>(bytes_, kTailOffset);
}

}  // namespace sightline::internal

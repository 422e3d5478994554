#include "engine/sensors/velodyne_packet.h"

#include <cstring>

#include "absl/strings/str_format.h"

namespace sightline::internal {

absl::StatusOr<VelodynePacket> VelodynePacket::View(std::span<const uint8_t> payload, int banks) {
  constexpr int kPositionPacketBytes = 512;
  if (payload.size() != kBytes) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "packet has %d bytes, but a Velodyne data packet has %d%s", payload.size(), kBytes,
        payload.size() == kPositionPacketBytes ? "; position packets need not be sent" : ""));
  }
  const VelodynePacket packet(payload);
  for (int block = 0; block < kBlocks; ++block) {
    const int marker = packet.Uint16At(block * kBlockBytes);
    const int bank = packet.bank(block);
    if (bank < 0 || bank >= banks || marker != 0xEEFF - 0x1100 * bank) {
      return absl::InvalidArgumentError(absl::StrFormat(
          "packet is damaged or of another sensor: block %d has marker 0x%04X", block, marker));
    }
    if (packet.azimuth(block) >= kAzimuthSteps) {
      return absl::InvalidArgumentError(
          absl::StrFormat("packet is damaged: block %d has azimuth %.2f degrees", block,
                          packet.azimuth(block) * 360.0 / kAzimuthSteps));
    }
  }
  return packet;
}

bool VelodynePacket::has_temperature_tail() const {
  return std::memcmp(&bytes_[kTailOffset + 2], "DegC", 4) == 0;
}

absl::StatusOr<TimeNs> VelodynePacket::StampNear(TimeNs reference) const {
  constexpr TimeNs kHourNs = 3600 * kNsPerSecond;
  const TimeNs stamp_us = Uint16At(kTailOffset) + (TimeNs{Uint16At(kTailOffset + 2)} << 16);
  if (stamp_us * 1000 >= kHourNs) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "packet is damaged: its stamp of %d microseconds is beyond the hour", stamp_us));
  }
  TimeNs offset = (stamp_us * 1000 - reference) % kHourNs;
  if (offset > kHourNs / 2) offset -= kHourNs;
  if (offset < -kHourNs / 2) offset += kHourNs;
  return reference + offset;
}

}  // namespace sightline::internal

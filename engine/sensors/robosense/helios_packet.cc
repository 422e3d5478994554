#include "engine/sensors/robosense/helios_packet.h"

#include <algorithm>
#include <array>
#include <string>

#include "absl/strings/str_format.h"
#include "engine/sensors/beam.h"

namespace sightline::internal {
namespace {

constexpr std::array<uint8_t, 4> kHeliosDataStart = {0x55, 0xAA, 0x05, 0x5A};
constexpr std::array<uint8_t, 8> kHeliosDeviceStart = {0xA5, 0xFF, 0x00, 0x5A,
                                                       0x11, 0x11, 0x55, 0x55};

bool IsHeliosPacketWithStart(std::span<const uint8_t> payload, std::span<const uint8_t> start) {
  return payload.size() == HeliosPacket::kBytes &&
         std::ranges::equal(payload.first(start.size()), start);
}

int64_t BigEndianNumber(std::span<const uint8_t> bytes) {
  int64_t number = 0;
  for (const uint8_t byte : bytes) number = number << 8 | byte;
  return number;
}

}  // namespace

bool IsHeliosDevicePacket(std::span<const uint8_t> payload) {
  return IsHeliosPacketWithStart(payload, kHeliosDeviceStart);
}

bool HeliosPacket::Matches(std::span<const uint8_t> payload) {
  return IsHeliosPacketWithStart(payload, kHeliosDataStart) && HeliosPacket(payload).HasMarker(0) &&
         HeliosPacket(payload).HasMarker(1);
}

PacketLayout HeliosPacket::Layout(int lasers) {
  return {.sizes = {kBytes},
          .signature = std::string(kHeliosDataStart.begin(), kHeliosDataStart.end()),
          .first_block_at = kFirstBlockAt,
          .blocks = kBlocks,
          .block_bytes = kBlockBytes,
          .azimuth_at = 2,
          .first_unit_at = kFirstSlotAt,
          .units = kSlots,
          .unit_bytes = kSlotBytes,
          .lasers = lasers,
          .range_unit_m = kRangeUnitM,
          .big_endian = true};
}

absl::Status HeliosPacket::CheckBlocks() const {
  for (int block = 0; block < kBlocks; ++block) {
    if (!HasMarker(block)) {
      return absl::InvalidArgumentError(
          absl::StrFormat("packet is damaged: block %d does not begin with FF EE", block));
    }
    if (absl::Status status = CheckAzimuth(block, azimuth(block)); !status.ok()) return status;
  }
  return absl::OkStatus();
}

TimeNs HeliosPacket::stamp() const {
  const int64_t unix_seconds = BigEndianNumber(payload_.subspan(20, 6));
  const int64_t microseconds = BigEndianNumber(payload_.subspan(26, 4));
  return unix_seconds % 3600 * kNsPerSecond + 1000 * microseconds;
}

}  // namespace sightline::internal

#include "clients/recordings/packets/pcapng_file.h"

#include <pcap/dlt.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>

#include "clients/recordings/text/text_file.h"

namespace sightline::internal {
namespace {

constexpr uint32_t kSectionBlock = 0x0A0D0D0A;
constexpr uint32_t kInterfaceBlock = 1;
constexpr uint32_t kOldPacketBlock = 2;
constexpr uint32_t kSimplePacketBlock = 3;
constexpr uint32_t kEnhancedPacketBlock = 6;

}  // namespace

absl::StatusOr<bool> PcapngFile::Next(CapturedFrame* frame) {
  constexpr size_t kFrameAt = 20;
  while (!file_.AtEnd()) {
    uint32_t type = 0;
    if (absl::Status status = ReadBlock(&type); !status.ok()) return status;
    if (type == kSectionBlock) interfaces_.clear();
    if (type == kInterfaceBlock) AddInterface();
    if (type == kSimplePacketBlock)
      return FileError(file_.name(),
                       "holds packets without times; capture with tcpdump or Wireshark");
    if (type != kEnhancedPacketBlock && type != kOldPacketBlock) continue;

    const uint64_t id = NumberAt(0, type == kOldPacketBlock ? 2 : 4);
    const uint64_t bytes = NumberAt(12, 4);
    if (id >= interfaces_.size() || kFrameAt + bytes > block_.size())
      return file_.Damage("a packet's block is damaged");
    const Interface& interface = interfaces_[id];
    const uint64_t ticks = NumberAt(4, 4) << 32 | NumberAt(8, 4);
    // Seconds are cut to 32 bits, so that the time cannot overflow.
    const auto seconds =
        static_cast<uint32_t>(ticks / interface.ticks_per_second + interface.offset_s);
    const double fraction_s =
        static_cast<double>(ticks % interface.ticks_per_second) / interface.ticks_per_second;
    *frame = {interface.link_type, seconds * kNsPerSecond + FromSeconds(fraction_s),
              std::string_view(block_).substr(kFrameAt, bytes)};
    return true;
  }
  return false;
}

absl::Status PcapngFile::ReadBlock(uint32_t* type) {
  // The type, the length, and four more bytes, which in a section's block show the byte order.
  constexpr size_t kMinBytes = 12;
  constexpr uint64_t kMaxBytes = 16 << 20;

  absl::Status status = file_.Read(kMinBytes, &block_);
  if (!status.ok()) return status;
  if (block_.starts_with(kPcapngMagic)) big_endian_ = block_[8] == '\x1A';
  *type = NumberAt(0, 4);
  const uint64_t length = NumberAt(4, 4);
  if (length < kMinBytes || length % 4 != 0 || length > kMaxBytes)
    return file_.Damage("a block has an impossible length");
  const std::string first_bytes = block_.substr(8);
  if (status = file_.Read(length - kMinBytes, &block_); !status.ok()) return status;
  block_.insert(0, first_bytes).resize(length - kMinBytes);
  return status;
}

void PcapngFile::AddInterface() {
  constexpr int kRawIpInFiles = 101;
  constexpr uint64_t kResolutionOption = 9;
  constexpr uint64_t kOffsetOption = 14;
  const int link_type = static_cast<int>(NumberAt(0, 2));
  Interface& interface =
      interfaces_.emplace_back(Interface{link_type == kRawIpInFiles ? DLT_RAW : link_type});
  // Each option is a code, a length, and a value that is padded to four bytes.
  for (size_t at = 8; at + 4 <= block_.size(); at += 4 + (NumberAt(at + 2, 2) + 3) / 4 * 4) {
    if (NumberAt(at, 2) == kResolutionOption) {
      const uint64_t resolution = NumberAt(at + 4, 1);
      const double ticks_per_second =
          std::pow((resolution & 0x80) != 0 ? 2 : 10, resolution & 0x7F);
      interface.ticks_per_second = static_cast<uint64_t>(std::min(ticks_per_second, 1e19));
    } else if (NumberAt(at, 2) == kOffsetOption) {
      interface.offset_s = NumberAt(at + 4, 8);
    }
  }
}

uint64_t PcapngFile::NumberAt(size_t offset, size_t bytes) const {
  uint64_t number = 0;
  for (size_t i = 0; i < bytes && offset + bytes <= block_.size(); ++i) {
    number = number << 8 | static_cast<uint8_t>(block_[offset + (big_endian_ ? i : bytes - 1 - i)]);
  }
  return number;
}

}  // namespace sightline::internal

#ifndef SIGHTLINE_NET_COMPRESSION_PACKET_CODEC_H_
#define SIGHTLINE_NET_COMPRESSION_PACKET_CODEC_H_

#include <cstdint>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "net/compression/series.h"
#include "sightline/v1/compression.pb.h"

namespace sightline::net_internal {

// The most bytes of data packets in one CompressedPackets.
inline constexpr size_t kMaxCompressedBatchBytes = 4 << 20;

// Whether every offset of the format lies within its packets.
bool IsValid(const v1::PacketFormat& format);
bool IsDataPacket(const v1::PacketFormat& format, std::string_view payload);

// Compresses batches of one sensor's packets, each on its own, so that any may be left out. Each
// field of the units becomes a series, laser by laser. Not thread-safe.
class PacketCodec {
 public:
  // `format` must be valid.
  explicit PacketCodec(v1::PacketFormat format);

  const v1::PacketFormat& format() const { return format_; }

  // Returns false if the batch has no data packet, or too many. It is then sent as it is.
  bool Encode(const v1::PacketBatch& batch, bool compact, v1::CompressedPackets* compressed);
  absl::Status Decode(const v1::CompressedPackets& compressed, v1::PacketBatch* batch);

 private:
  absl::Status CheckCounts(const v1::CompressedPackets& compressed) const;
  size_t blocks_bytes() const { return format_.blocks() * format_.block_bytes(); }
  size_t units_bytes() const { return format_.units() * unit_bytes_; }
  // Fills order_ from blocks_, the table of the blocks' headers and tails.
  void OrderBlocks(size_t packet_bytes);
  // Calls visit(offset) for one field of each unit of packets_, in the order of the series.
  template <typename Visit>
  void ForEachUnit(size_t field_at, Visit visit) const;
  void EncodeFields(bool compact);
  void DecodeFields(bool compact);

  v1::PacketFormat format_;
  size_t unit_bytes_ = 0;

  SeriesWriter writer_;
  SeriesReader reader_;
  std::vector<uint8_t> packets_;  // The data packets, end to end, and 4 bytes of padding.
  std::vector<uint8_t> heads_;    // For each packet: its arrival time, its header and its tail.
  std::vector<uint8_t> blocks_;   // For each block: its header and its tail.
  std::vector<uint32_t> order_;   // Where the first units of the blocks are in packets_, by bank.
  std::vector<uint32_t> ranges_;
  std::vector<uint32_t> values_;
};

}  // namespace sightline::net_internal

#endif  // SIGHTLINE_NET_COMPRESSION_PACKET_CODEC_H_

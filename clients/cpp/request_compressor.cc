#include "clients/cpp/request_compressor.h"

#include <memory>

#include "net/compression/cloud_codec.h"
#include "net/compression/packet_codec.h"

namespace sightline::client::internal {

struct RequestCompressor::Packets {
  net_internal::PacketCodec codec;
};

RequestCompressor::RequestCompressor(v1::Compression agreed) : agreed_(agreed) {}

RequestCompressor::~RequestCompressor() = default;

void RequestCompressor::SetFormat(const v1::PacketFormat& format) {
  packets_[format.sensor()] = std::make_unique<Packets>(Packets{net_internal::PacketCodec(format)});
}

v1::IngestRequest* RequestCompressor::Compress(v1::IngestRequest* request) {
  const bool compact = agreed_ == v1::COMPRESSION_COMPACT;
  if (!compact && agreed_ != v1::COMPRESSION_LOSSLESS) return request;
  const auto packets = packets_.find(request->packets().sensor());
  const bool encoded =
      request->has_cloud()
          ? net_internal::EncodeCloud(request->cloud(), compact,
                                      compressed_.mutable_compressed_cloud())
          : packets != packets_.end() && request->has_packets() &&
                packets->second->codec.Encode(request->packets(), compact,
                                              compressed_.mutable_compressed_packets());
  if (!encoded || compressed_.ByteSizeLong() >= request->ByteSizeLong()) return request;
  compressed_.set_scans_left_out(request->scans_left_out());
  return &compressed_;
}

}  // namespace sightline::client::internal

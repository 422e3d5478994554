#ifndef SIGHTLINE_CLIENTS_CPP_REQUEST_COMPRESSOR_H_
#define SIGHTLINE_CLIENTS_CPP_REQUEST_COMPRESSOR_H_

#include <cstdint>
#include <map>
#include <memory>

#include "sightline/v1/perception.pb.h"

namespace sightline::client::internal {

// Compresses the requests of one call, as far as its server has agreed. Not thread-safe.
class RequestCompressor {
 public:
  explicit RequestCompressor(v1::Compression agreed);
  ~RequestCompressor();

  // A sensor's packets are sent as they are until its format is set. `format` must be valid.
  void SetFormat(const v1::PacketFormat& format);
  // Returns `request` itself if it cannot be made smaller. Otherwise the result is valid until the
  // next call.
  v1::IngestRequest* Compress(v1::IngestRequest* request);

 private:
  struct Packets;

  v1::Compression agreed_;
  std::map<uint32_t, std::unique_ptr<Packets>> packets_;  // By sensor.
  v1::IngestRequest compressed_;
};

}  // namespace sightline::client::internal

#endif  // SIGHTLINE_CLIENTS_CPP_REQUEST_COMPRESSOR_H_

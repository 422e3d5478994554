#ifndef SIGHTLINE_CLIENTS_CPP_SCAN_SPLITTER_H_
#define SIGHTLINE_CLIENTS_CPP_SCAN_SPLITTER_H_

#include <optional>
#include <string>

#include "sightline/v1/compression.pb.h"

namespace sightline::client::internal {

// Says which scan each of a sensor's packets belongs to, without decoding them. Not thread-safe.
//
// The server's PacketFormat gives the azimuth at which a scan begins. Without one, as from an older
// server, a quarter of a second counts as a scan. No scan has over 8 MiB, whatever its times say.
class ScanSplitter {
 public:
  struct Place {
    bool begins_scan = false;
    bool in_overlap = false;  // The scan before needs it too.
  };

  // `format` must be valid.
  void SetFormat(const v1::PacketFormat& format) { format_ = format; }
  bool has_packets() const { return scan_began_s_.has_value(); }
  // Call it for each packet in order.
  Place Add(const v1::Packet& packet);

 private:
  // Of a packet's first and last block, from 0 at the beginning of a scan to 1.
  struct Phases {
    double first = 0;
    double last = 0;
  };

  // Nullopt if it is not a data packet.
  std::optional<Phases> PhasesOf(const std::string& payload) const;

  std::optional<v1::PacketFormat> format_;
  std::optional<double> scan_began_s_;
  size_t scan_bytes_ = 0;
  double phase_ = 0;
  bool in_overlap_ = false;
};

}  // namespace sightline::client::internal

#endif  // SIGHTLINE_CLIENTS_CPP_SCAN_SPLITTER_H_

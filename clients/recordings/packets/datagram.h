// A UDP datagram from a capture or a socket.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_DATAGRAM_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_DATAGRAM_H_

#include <compare>
#include <cstdint>

#include "clients/recordings/recording.h"

namespace sightline::internal {

// Distinguishes the packets of one sensor from those of another.
struct UdpFlow {
  uint32_t source_address = 0;  // IPv4, in host order.
  uint16_t destination_port = 0;
  friend auto operator<=>(const UdpFlow&, const UdpFlow&) = default;
};

struct Datagram {
  UdpFlow flow;
  Packet packet;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_DATAGRAM_H_

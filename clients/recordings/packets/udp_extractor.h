#ifndef SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_UDP_EXTRACTOR_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_UDP_EXTRACTOR_H_

#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <string_view>

#include "clients/recordings/packets/datagram.h"

struct iphdr;

namespace sightline::internal {

// Extracts UDP datagrams from IPv4 packets, and reassembles fragmented ones. Fragments may arrive
// in any order, or twice.
class UdpExtractor {
 public:
  // If `ip_packet` is a whole datagram or completes one, fills `datagram` and returns true.
  bool Add(std::string_view ip_packet, TimeNs arrival_time, Datagram* datagram);

  // Datagrams so far that were cut short or lack a fragment.
  int64_t incomplete() const { return given_up_ + std::ssize(unfinished_); }

 private:
  struct Fragments {
    uint32_t source = 0;
    uint32_t destination = 0;
    uint16_t id = 0;
    TimeNs first_arrival_time = 0;
    size_t total_bytes = 0;  // 0 until the last fragment has come.
    std::string bytes;
    std::map<size_t, size_t> end_by_offset;
  };

  Fragments& FragmentsOf(const iphdr& ip, TimeNs arrival_time);
  // Whether the datagram is now whole, in `joined_`.
  bool Join(const iphdr& ip, std::string_view fragment, TimeNs arrival_time);

  std::deque<Fragments> unfinished_;  // Oldest first.
  std::string joined_;
  int64_t given_up_ = 0;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_UDP_EXTRACTOR_H_

#include "clients/recordings/packets/udp_extractor.h"

#include <arpa/inet.h>
#include <netinet/ip.h>
#include <netinet/udp.h>

#include <algorithm>
#include <cstring>
#include <utility>

namespace sightline::internal {
namespace {

constexpr size_t kMaxUnfinished = 64;
// Senders reuse their ids, so an old fragment must not complete a new datagram.
constexpr TimeNs kFragmentLifeNs = kNsPerSecond;

template <typename Header>
bool Peek(std::string_view bytes, Header* header) {
  if (bytes.size() < sizeof(Header)) return false;
  std::memcpy(header, bytes.data(), sizeof(Header));
  return true;
}

}  // namespace

bool UdpExtractor::Add(std::string_view ip_packet, TimeNs arrival_time, Datagram* datagram) {
  iphdr ip;
  if (!Peek(ip_packet, &ip) || ip.version != IPVERSION || ip.protocol != IPPROTO_UDP) return false;
  const size_t header_bytes = 4 * ip.ihl;
  if (header_bytes < sizeof(ip) || header_bytes > ip_packet.size()) return false;

  // Early VLP-16s state a wrong total length, so only fragments are measured by it.
  std::string_view content = ip_packet.substr(header_bytes);
  if ((ntohs(ip.frag_off) & (IP_MF | IP_OFFMASK)) != 0) {
    const size_t fragment_bytes = ntohs(ip.tot_len) - header_bytes;
    if (!Join(ip, content.substr(0, fragment_bytes), arrival_time)) return false;
    content = joined_;
  }

  udphdr udp;
  if (!Peek(content, &udp) || ntohs(udp.len) > content.size()) {
    ++given_up_;
    return false;
  }
  if (ntohs(udp.len) <= sizeof(udp)) return false;
  datagram->flow = {ntohl(ip.saddr), ntohs(udp.dest)};
  datagram->packet.arrival_time = arrival_time;
  datagram->packet.payload = content.substr(sizeof(udp), ntohs(udp.len) - sizeof(udp));
  return true;
}

UdpExtractor::Fragments& UdpExtractor::FragmentsOf(const iphdr& ip, TimeNs arrival_time) {
  given_up_ += std::erase_if(unfinished_, [arrival_time](const Fragments& fragments) {
    return std::abs(arrival_time - fragments.first_arrival_time) > kFragmentLifeNs;
  });
  const auto known = std::ranges::find_if(unfinished_, [&ip](const Fragments& fragments) {
    return fragments.id == ip.id && fragments.source == ip.saddr &&
           fragments.destination == ip.daddr;
  });
  if (known != unfinished_.end()) return *known;
  if (unfinished_.size() == kMaxUnfinished) {
    unfinished_.pop_front();
    ++given_up_;
  }
  return unfinished_.emplace_back(Fragments{ip.saddr, ip.daddr, ip.id, arrival_time});
}

bool UdpExtractor::Join(const iphdr& ip, std::string_view fragment, TimeNs arrival_time) {
  const size_t offset = 8 * (ntohs(ip.frag_off) & IP_OFFMASK);
  const size_t end = offset + fragment.size();
  if (end > IP_MAXPACKET) return false;

  Fragments& fragments = FragmentsOf(ip, arrival_time);
  if ((ntohs(ip.frag_off) & IP_MF) == 0) fragments.total_bytes = end;
  fragments.bytes.resize(std::max(fragments.bytes.size(), end));
  fragments.bytes.replace(offset, fragment.size(), fragment);
  fragments.end_by_offset[offset] = end;

  size_t covered = 0;
  for (const auto& [from, to] : fragments.end_by_offset) {
    if (from <= covered) covered = std::max(covered, to);
  }
  if (fragments.total_bytes == 0 || covered < fragments.total_bytes) return false;
  joined_ = std::move(fragments.bytes);
  unfinished_.erase(std::ranges::find(unfinished_, &fragments, [](Fragments& f) { return &f; }));
  return true;
}

}  // namespace sightline::internal

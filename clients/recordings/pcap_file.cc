#include "clients/recordings/pcap_file.h"

#include <arpa/inet.h>
#include <net/ethernet.h>
#include <netinet/ip.h>
#include <netinet/udp.h>
#include <pcap/pcap.h>

#include <array>
#include <cstring>
#include <numeric>
#include <span>

#include "absl/strings/strip.h"
#include "clients/recordings/text_file.h"

namespace sightline::internal {
namespace {

// Reads a header from the front of `bytes` and drops it. False if they are too few.
template <typename Header>
bool Take(std::span<const uint8_t>* bytes, Header* header) {
  if (bytes->size() < sizeof(Header)) return false;
  std::memcpy(header, bytes->data(), sizeof(Header));
  *bytes = bytes->subspan(sizeof(Header));
  return true;
}

template <typename Header>
void Append(const Header& header, std::string* frame) {
  frame->append(reinterpret_cast<const char*>(&header), sizeof(Header));
}

// Empty unless the frame holds a whole datagram.
std::span<const uint8_t> UdpPayload(std::span<const uint8_t> frame) {
  ether_header ethernet;
  iphdr ip;
  udphdr udp;
  if (!Take(&frame, &ethernet) || ntohs(ethernet.ether_type) != ETHERTYPE_IP ||
      !Take(&frame, &ip) || ip.ihl != sizeof(ip) / 4 || ip.protocol != IPPROTO_UDP ||
      (ntohs(ip.frag_off) & (IP_MF | IP_OFFMASK)) != 0 || !Take(&frame, &udp)) {
    return {};
  }
  const size_t size = ntohs(udp.len) - sizeof(udp);
  return size <= frame.size() ? frame.first(size) : frame.first(0);
}

uint16_t Checksum(const iphdr& ip) {
  std::array<uint16_t, sizeof(ip) / 2> words;
  std::memcpy(words.data(), &ip, sizeof(ip));
  uint32_t sum = std::accumulate(words.begin(), words.end(), 0U);
  while (sum > 0xFFFF) sum = (sum & 0xFFFF) + (sum >> 16);
  return ~sum;
}

// libpcap's messages start with the path only now and then.
absl::Status PcapError(const std::filesystem::path& path, absl::string_view message) {
  return FileError(path, absl::StripPrefix(message, path.string() + ": "));
}

}  // namespace

void PcapCloser::operator()(pcap* capture) const { pcap_close(capture); }
void PcapCloser::operator()(pcap_dumper* dumper) const { pcap_dump_close(dumper); }

absl::StatusOr<PcapReader> PcapReader::Open(const std::filesystem::path& path) {
  std::array<char, PCAP_ERRBUF_SIZE> error = {};
  PcapReader reader;
  reader.path_ = path;
  reader.capture_.reset(pcap_open_offline_with_tstamp_precision(
      path.c_str(), PCAP_TSTAMP_PRECISION_NANO, error.data()));
  if (reader.capture_ == nullptr) return PcapError(path, error.data());
  if (pcap_datalink(reader.capture_.get()) != DLT_EN10MB) {
    return FileError(path, "is not a capture of Ethernet frames");
  }
  return reader;
}

absl::StatusOr<bool> PcapReader::Next(Packet* packet) {
  while (true) {
    pcap_pkthdr* header = nullptr;
    const uint8_t* frame = nullptr;
    const int outcome = pcap_next_ex(capture_.get(), &header, &frame);
    if (outcome == PCAP_ERROR_BREAK) return false;
    if (outcome != 1) return PcapError(path_, pcap_geterr(capture_.get()));
    const std::span<const uint8_t> payload = UdpPayload({frame, header->caplen});
    if (payload.empty()) continue;
    packet->arrival_time = header->ts.tv_sec * kNsPerSecond + header->ts.tv_usec;
    packet->payload.assign(payload.begin(), payload.end());
    return true;
  }
}

absl::StatusOr<PcapWriter> PcapWriter::Create(const std::filesystem::path& path) {
  const std::unique_ptr<pcap, PcapCloser> format(
      pcap_open_dead_with_tstamp_precision(DLT_EN10MB, IP_MAXPACKET, PCAP_TSTAMP_PRECISION_NANO));
  PcapWriter writer;
  writer.path_ = path;
  writer.dumper_.reset(pcap_dump_open(format.get(), path.c_str()));
  if (writer.dumper_ == nullptr) return PcapError(path, pcap_geterr(format.get()));
  return writer;
}

void PcapWriter::Write(const Packet& packet) {
  constexpr uint32_t kSensorAddress = 0xC0A801C9;  // 192.168.1.201
  constexpr uint16_t kDataPort = 2368;
  const ether_header ethernet = {.ether_dhost = {0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF},
                                 .ether_shost = {0x60, 0x76, 0x88, 0, 0, 0},
                                 .ether_type = htons(ETHERTYPE_IP)};
  udphdr udp = {};
  udp.source = udp.dest = htons(kDataPort);
  udp.len = htons(sizeof(udp) + packet.payload.size());
  iphdr ip = {};
  ip.version = IPVERSION;
  ip.ihl = sizeof(ip) / 4;
  ip.tot_len = htons(sizeof(ip) + ntohs(udp.len));
  ip.ttl = IPDEFTTL;
  ip.protocol = IPPROTO_UDP;
  ip.saddr = htonl(kSensorAddress);
  ip.daddr = INADDR_BROADCAST;
  ip.check = Checksum(ip);

  frame_.clear();
  Append(ethernet, &frame_);
  Append(ip, &frame_);
  Append(udp, &frame_);
  frame_ += packet.payload;
  const auto size = static_cast<uint32_t>(frame_.size());
  const pcap_pkthdr header = {
      {packet.arrival_time / kNsPerSecond, packet.arrival_time % kNsPerSecond}, size, size};
  pcap_dump(reinterpret_cast<uint8_t*>(dumper_.get()), &header,
            reinterpret_cast<const uint8_t*>(frame_.data()));
}

absl::Status PcapWriter::Finish() {
  if (pcap_dump_flush(dumper_.get()) == 0 && std::ferror(pcap_dump_file(dumper_.get())) == 0) {
    return absl::OkStatus();
  }
  return WriteError(path_);
}

}  // namespace sightline::internal

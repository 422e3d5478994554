#include "clients/recordings/packets/pcap_file.h"

#include <arpa/inet.h>
#include <net/ethernet.h>
#include <netinet/ip.h>
#include <netinet/udp.h>
#include <pcap/pcap.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <optional>
#include <string_view>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {

namespace {

struct LinkLayer {
  int type;
  size_t header_bytes;
  std::optional<size_t> ether_type_offset;  // Without one, the IP version tells what follows.
};

constexpr std::array kLinkLayers = {LinkLayer{DLT_EN10MB, 14, 12},
                                    LinkLayer{DLT_LINUX_SLL, 16, 14},
                                    LinkLayer{DLT_LINUX_SLL2, 20, 0},
                                    LinkLayer{DLT_NULL, 4},
                                    LinkLayer{DLT_LOOP, 4},
                                    LinkLayer{DLT_RAW, 0},
                                    LinkLayer{DLT_IPV4, 0}};

template <typename Header>
void Append(const Header& header, std::string* frame) {
  frame->append(reinterpret_cast<const char*>(&header), sizeof(Header));
}

// Empty if the frame holds something else.
std::string_view IpPacketOf(std::string_view frame, const LinkLayer& link) {
  constexpr int kOuterVlanType = 0x88A8;
  constexpr size_t kVlanTagBytes = 4;
  const auto type_at = [frame](size_t offset) {
    return static_cast<uint8_t>(frame[offset]) << 8 | static_cast<uint8_t>(frame[offset + 1]);
  };
  size_t start = link.header_bytes;
  if (frame.size() < start) return {};
  int type = link.ether_type_offset ? type_at(*link.ether_type_offset) : ETHERTYPE_IP;
  while ((type == ETHERTYPE_VLAN || type == kOuterVlanType) &&
         frame.size() >= start + kVlanTagBytes) {
    type = type_at(start + 2);
    start += kVlanTagBytes;
  }
  return type == ETHERTYPE_IP ? frame.substr(start) : std::string_view();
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
  if (ReadFileStart(path, kPcapngMagic.size()) == kPcapngMagic) {
    reader.pcapng_.emplace(path);
    return reader;
  }
  reader.capture_.reset(pcap_open_offline_with_tstamp_precision(
      path.c_str(), PCAP_TSTAMP_PRECISION_NANO, error.data()));
  if (reader.capture_ == nullptr) return PcapError(path, error.data());
  return reader;
}

absl::StatusOr<bool> PcapReader::Next(Datagram* datagram) {
  CapturedFrame frame;
  absl::StatusOr<bool> more;
  while ((more = NextFrame(&frame)).value_or(false)) {
    const auto* link = std::ranges::find(kLinkLayers, frame.link_type, &LinkLayer::type);
    if (link == kLinkLayers.end()) {
      unread_link_type_ = frame.link_type;
      continue;
    }
    has_read_link_ = true;
    if (extractor_.Add(IpPacketOf(frame.bytes, *link), frame.time, datagram)) return true;
  }
  if (has_read_link_ || !unread_link_type_) return more;
  return FileError(path_, absl::StrCat("holds frames of ",
                                       pcap_datalink_val_to_description_or_dlt(*unread_link_type_),
                                       ", which are not read; capture on an Ethernet interface"));
}

absl::StatusOr<bool> PcapReader::NextFrame(CapturedFrame* frame) {
  if (pcapng_) return pcapng_->Next(frame);
  pcap_pkthdr* header = nullptr;
  const uint8_t* bytes = nullptr;
  const int outcome = pcap_next_ex(capture_.get(), &header, &bytes);
  if (outcome == PCAP_ERROR_BREAK) return false;
  if (outcome != 1) {
    if (std::feof(pcap_file(capture_.get())) != 0) return CutOffError(path_);
    return PcapError(path_, pcap_geterr(capture_.get()));
  }
  *frame = {pcap_datalink(capture_.get()),
            static_cast<uint32_t>(header->ts.tv_sec) * kNsPerSecond + header->ts.tv_usec,
            {reinterpret_cast<const char*>(bytes), header->caplen}};
  return true;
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

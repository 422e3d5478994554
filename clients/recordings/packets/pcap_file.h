// Reads and writes capture files of UDP over IPv4. Classic pcap goes through libpcap.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_PCAP_FILE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_PCAP_FILE_H_

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "clients/recordings/packets/pcapng_file.h"
#include "clients/recordings/packets/udp_extractor.h"

struct pcap;
struct pcap_dumper;

namespace sightline::internal {

struct PcapCloser {
  void operator()(pcap* capture) const;
  void operator()(pcap_dumper* dumper) const;
};

// Reads pcap and pcapng: Ethernet with or without VLAN tags, Linux cooked captures, loopback and
// raw IP.
class PcapReader {
 public:
  static absl::StatusOr<PcapReader> Open(const std::filesystem::path& path);

  // Skips other traffic. False at the end, and OUT_OF_RANGE if the last record is cut off.
  absl::StatusOr<bool> Next(Datagram* datagram);

  int64_t incomplete_datagrams() const { return extractor_.incomplete(); }

 private:
  absl::StatusOr<bool> NextFrame(CapturedFrame* frame);

  std::filesystem::path path_;
  // One of these two is open.
  std::unique_ptr<pcap, PcapCloser> capture_;
  std::optional<PcapngFile> pcapng_;
  bool has_read_link_ = false;
  std::optional<int> unread_link_type_;
  UdpExtractor extractor_;
};

// Writes a classic pcap with nanosecond times, of broadcasts from a Velodyne's factory address.
class PcapWriter {
 public:
  static absl::StatusOr<PcapWriter> Create(const std::filesystem::path& path);

  void Write(const Packet& packet);
  // Flushes the file, and reports any write that has failed.
  absl::Status Finish();

 private:
  std::filesystem::path path_;
  std::unique_ptr<pcap_dumper, PcapCloser> dumper_;
  std::string frame_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_PCAP_FILE_H_

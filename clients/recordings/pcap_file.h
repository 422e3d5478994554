#ifndef SIGHTLINE_CLIENTS_RECORDINGS_PCAP_FILE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_PCAP_FILE_H_

#include <filesystem>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "clients/recordings/recording.h"

struct pcap;
struct pcap_dumper;

// Captures of UDP over IPv4 over Ethernet, without VLAN tags or fragments.

namespace sightline::internal {

struct PcapCloser {
  void operator()(pcap* capture) const;
  void operator()(pcap_dumper* dumper) const;
};

class PcapReader {
 public:
  static absl::StatusOr<PcapReader> Open(const std::filesystem::path& path);

  // Skips frames of other kinds. False at the end.
  absl::StatusOr<bool> Next(Packet* packet);

 private:
  std::filesystem::path path_;
  std::unique_ptr<pcap, PcapCloser> capture_;
};

// Writes a classic pcap with nanosecond times, of broadcasts from a Velodyne's factory address.
class PcapWriter {
 public:
  static absl::StatusOr<PcapWriter> Create(const std::filesystem::path& path);

  void Write(const Packet& packet);
  // Tells whether everything was written.
  absl::Status Finish();

 private:
  std::filesystem::path path_;
  std::unique_ptr<pcap_dumper, PcapCloser> dumper_;
  std::string frame_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_PCAP_FILE_H_

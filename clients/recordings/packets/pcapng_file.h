// Reads the frames of a pcapng file. libpcap refuses one whose interfaces differ in link type or
// snap length, which is what Wireshark writes when it captures on several.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_PCAPNG_FILE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_PCAPNG_FILE_H_

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/recordings/ros/record_file.h"
#include "engine/core/time.h"

namespace sightline::internal {

inline constexpr std::string_view kPcapngMagic = "\n\r\r\n";

struct CapturedFrame {
  int link_type = 0;  // As libpcap numbers them.
  TimeNs time = 0;
  std::string_view bytes;  // Valid until the next one is read.
};

class PcapngFile {
 public:
  explicit PcapngFile(const std::filesystem::path& path) : file_(path, path) {}

  // False at the end, and OUT_OF_RANGE if the last block is cut off.
  absl::StatusOr<bool> Next(CapturedFrame* frame);

 private:
  struct Interface {
    int link_type = 0;
    uint64_t ticks_per_second = 1'000'000;
    uint64_t offset_s = 0;  // A negative one wraps around.
  };

  // Reads the next block into `block_`, without its type and lengths.
  absl::Status ReadBlock(uint32_t* type);
  void AddInterface();
  // An unsigned number of the current block, or 0 beyond its end.
  uint64_t NumberAt(size_t offset, size_t bytes) const;

  RecordFile file_;
  bool big_endian_ = false;
  std::vector<Interface> interfaces_;  // Of the current section.
  std::string block_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_PACKETS_PCAPNG_FILE_H_

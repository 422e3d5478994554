#ifndef SIGHTLINE_TESTS_CLIENTS_RECORDINGS_MADE_FILES_H_
#define SIGHTLINE_TESTS_CLIENTS_RECORDINGS_MADE_FILES_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/core/pose.h"
#include "tests/clients/recordings/made_scans.h"

// Small recordings of every format, written without the code that reads them.

namespace sightline::test {

// Little-endian, without padding.
template <typename... Values>
std::string Pack(Values... values) {
  std::string bytes;
  (bytes.append(reinterpret_cast<const char*>(&values), sizeof(values)), ...);
  return bytes;
}

// Packets that differ by `number`.
std::string Vlp16Packet(int number);
std::string Hdl64ePacket();

// The IPv4 packets of one datagram from 192.168.1.`host` to port 2368.
std::vector<std::string> IpPackets(const std::string& payload, int host = 201,
                                   size_t max_content_bytes = 65000);
inline const std::string kEthernet = std::string(12, '\1') + Pack<uint16_t>(8);
// Frames come a millisecond apart.
std::string Pcap(const std::vector<std::string>& frames, uint32_t link_type = 1);
std::string Pcapng(const std::vector<std::string>& frames);

struct MadeMessage {
  std::string topic;
  std::string type;
  std::string data;
  std::optional<TimeNs> receive_time;  // By default, messages come a nanosecond apart.
};

// Writes messages for ROS 1, or in CDR for ROS 2.
struct MessageMaker {
  // The points (1, 2, 3) and (4, 5, 6), with rings 7 and 9, in an unusual layout.
  MadeMessage Cloud(const std::string& topic, uint32_t second) const;
  MadeMessage VelodyneScan(uint32_t second) const;
  MadeMessage Odometry(const std::string& topic, uint32_t second, Vec3 position) const;
  MadeMessage PoseStamped(uint32_t second, Vec3 position) const;
  MadeMessage Tf(const std::string& topic, uint32_t second, const std::string& parent,
                 const std::string& child, Vec3 position) const;

  // These are received at their stamps. A link is odometry unless its topic is tf's.
  MadeMessage Scan(TimeNs time, const std::string& frame, const MadeScan& scan) const;
  MadeMessage Link(const std::string& topic, TimeNs time, const std::string& parent,
                   const std::string& child, const Pose& pose) const;

  // Hesai's packets, without stamps. `as_arrays` pads each to 1500 bytes, and gives no length.
  MadeMessage HesaiScan(const std::vector<std::string>& packets, bool as_arrays) const;

  // RoboSense's packets, each between `before` and `after`, and without stamps.
  MadeMessage RoboSenseScan(const std::vector<std::string>& packets, const std::string& before,
                            const std::string& after) const;
  MadeMessage RoboSenseInfo(const std::string& device_packet) const;
  MadeMessage RslidarPacket(const std::string& packet) const;

  bool cdr = true;
};

// `method` is "none", "bz2", "lz4" or "zstd".
std::string Compress(const std::string& method, const std::string& bytes);

// Each message gets a chunk of its own.
enum class Index : bool { kNone, kAtEnd };
std::string Ros1Bag(const std::vector<MadeMessage>& messages, const std::string& method = "none",
                    Index index = Index::kNone);
std::string Mcap(const std::vector<MadeMessage>& messages, const std::string& method = "none",
                 Index index = Index::kNone);
std::string SqliteBag(const std::vector<MadeMessage>& messages);

// The points of MessageMaker::Cloud.
std::string Pcd(const std::string& encoding);

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_CLIENTS_RECORDINGS_MADE_FILES_H_

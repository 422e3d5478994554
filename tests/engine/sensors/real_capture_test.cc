#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "engine/sensors/packet_assembler.h"
#include "tests/support/bytes.h"

namespace sightline::test {
namespace {

// A capture of a real HDL-64E S1, with points that other decoders made of it.
class RealCaptureTest : public ::testing::Test {
 protected:
  void SetUp() override {
    const char* data = std::getenv("SIGHTLINE_DATA");
    if (data == nullptr) GTEST_SKIP() << "SIGHTLINE_DATA does not name a folder of real data";
    folder_ = std::string(data) + "/packets/hdl64e-s1-opendlv/";
    const std::string capture = Read("capture.pcap");
    if (capture.empty()) GTEST_SKIP() << folder_ << "capture.pcap is missing";

    constexpr size_t kFileHeaderBytes = 24;
    constexpr size_t kEthernetIpUdpBytes = 42;
    struct {
      uint32_t seconds, microseconds, stored_bytes, wire_bytes;
    } record;
    for (size_t at = kFileHeaderBytes; at + sizeof(record) <= capture.size();
         at += record.stored_bytes) {
      std::memcpy(&record, &capture[at], sizeof(record));
      at += sizeof(record);
      if (at + record.stored_bytes > capture.size()) break;
      packets.emplace_back(
          record.seconds * kNsPerSecond + record.microseconds * TimeNs{1000},
          capture.substr(at + kEthernetIpUdpBytes, record.stored_bytes - kEthernetIpUdpBytes));
    }
  }

  std::string Read(const char* name) const {
    std::ostringstream bytes;
    bytes << std::ifstream(folder_ + name, std::ios::binary).rdbuf();
    return bytes.str();
  }

  std::vector<std::pair<TimeNs, std::string>> packets;

 private:
  std::string folder_;
};

TEST_F(RealCaptureTest, DecodesThePointsOfTheReferenceDecoder) {
  const auto decoder = CreatePacketDecoder("HDL-64E", Read("db.xml")).value();
  std::vector<DecodedPacket> decoded;
  size_t points = 0;
  for (const auto& [time, payload] : packets) {
    ASSERT_TRUE(decoder->Decode(AsBytes(payload), &decoded.emplace_back()).ok());
    points += decoded.back().returns.size();
  }
  const nlohmann::json expected = nlohmann::json::parse(Read("expected.json"));
  EXPECT_EQ(points, expected["points_in_file"].get<size_t>());

  // The second reference, velodyne_decoder, applies the two-point correction as we do. It has its
  // own estimate of the S1's firing times, so bearings agree less well than ranges and heights.
  const nlohmann::json& samples = expected["references"][1]["samples"];
  ASSERT_GE(samples.size(), 10);
  for (const nlohmann::json& sample : samples) {
    const Vec3 truth = {sample["x"], sample["y"], sample["z"]};
    const auto distance_m = [truth](const LaserReturn& e) {
      return Norm(Vec3{e.x, e.y, e.z} - truth);
    };
    const LaserReturn found =
        std::ranges::min(decoded[sample["packet"].get<int>()].returns, {}, distance_m);
    EXPECT_LT(distance_m(found), 0.003 + Radians(0.1) * Norm(truth)) << sample.dump();
    EXPECT_NEAR(found.z, truth.z, 0.002) << sample.dump();
  }
}

TEST_F(RealCaptureTest, AssemblesItsFullTurn) {
  const auto assembler =
      PacketAssembler::Create("HDL-64E", Read("db.xml"), {.cut_azimuth_rad = 0}).value();
  for (const auto& [time, payload] : packets) {
    ASSERT_TRUE(assembler->Add(AsBytes(payload), time).ok());
  }
  assembler->Flush();
  Scan scan;
  ASSERT_TRUE(assembler->TakeScan(&scan));
  EXPECT_NEAR(ToSeconds(scan.end_time() - scan.start_time()), 0.101, 0.001);
  EXPECT_EQ(scan.lost_packets, 0);
  EXPECT_NEAR(scan.cell_of_input.size(), 89'105, 1000);
  EXPECT_LT(std::ranges::count(scan.cell_of_input, Scan::kNoCell), 0.002 * 89'105);
  EXPECT_FALSE(assembler->TakeScan(&scan));
}

}  // namespace
}  // namespace sightline::test

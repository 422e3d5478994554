#include <gmock/gmock.h>

#include <random>

#include "engine/sensors/packet_decoder.h"
#include "tests/engine/sensors/made_packets.h"
#include "tests/support/bytes.h"

namespace sightline::test {
namespace {

using ::testing::HasSubstr;

class Hdl64eDecoderTest : public ::testing::Test {
 protected:
  // The error's message, or nothing.
  std::string Decode(const std::string& payload) {
    return static_cast<std::string>(decoder->Decode(AsBytes(payload), &decoded).message());
  }

  std::unique_ptr<PacketDecoder> decoder = *CreatePacketDecoder("hdl64e", MakeCalibration(5));
  DecodedPacket decoded;
};

TEST_F(Hdl64eDecoderTest, PlacesAnEchoByItsLaserAndItsFiringTime) {
  MadePacket packet(90, 0.2, 2, 0, 0);
  packet.SetEcho(5, 16, 20, 77);  // Laser 48, halfway through the third firing.
  ASSERT_EQ(Decode(packet.bytes), "");
  ASSERT_EQ(decoded.returns.size(), 1);
  const LaserReturn& echo = decoded.returns[0];
  const double bearing_rad = Radians(5 - 90.5);
  EXPECT_NEAR(echo.x, 20 * std::cos(0.24) * std::cos(bearing_rad), 1e-3);
  EXPECT_NEAR(echo.y, 20 * std::cos(0.24) * std::sin(bearing_rad), 1e-3);
  EXPECT_NEAR(echo.z, -20 * std::sin(0.24), 1e-3);
  EXPECT_NEAR(360 * echo.beam_lead_turns, 0.5 - 5, 1e-3);
  EXPECT_EQ(echo.delay_ns, 120'000);
  EXPECT_EQ(echo.ring, 15);
  EXPECT_EQ(echo.intensity, 77);
}

TEST_F(Hdl64eDecoderTest, GivesDualEchoesNearestFirstAndEqualOnesOnce) {
  MadePacket packet(0, 0.2, 4, 0, 0);
  packet.SetEcho(0, 0, 30, 1);
  packet.SetEcho(2, 0, 10, 2);
  packet.SetEcho(4, 0, 12, 3);
  packet.SetEcho(6, 0, 12, 3);
  packet.SetEcho(10, 0, 14, 4);
  ASSERT_EQ(Decode(packet.bytes), "");
  EXPECT_EQ(decoded.slices, 2);
  EXPECT_EQ(decoded.firings, 3);
  std::vector<std::pair<int, int>> ranges_and_slices;
  ranges_and_slices.reserve(decoded.returns.size());
  for (const LaserReturn& echo : decoded.returns) {
    ranges_and_slices.emplace_back(std::lround(std::hypot(echo.x, echo.y)), echo.slice);
  }
  EXPECT_EQ(ranges_and_slices,
            (std::vector<std::pair<int, int>>{{10, 0}, {30, 1}, {12, 0}, {14, 0}}));
}

TEST_F(Hdl64eDecoderTest, KnowsAnS3ByTheTimeBetweenPackets) {
  ASSERT_EQ(Decode(MadePacket(0, 0.2, 2, 1000, 10).bytes), "");
  ASSERT_EQ(Decode(MadePacket(1.2, 0.2, 2, 1346, 10).bytes), "");
  EXPECT_EQ(decoded.returns[64].delay_ns, 57'600);
}

TEST_F(Hdl64eDecoderTest, FindsNoStampInEarlyFirmware) {
  MadePacket packet(0, 0.2, 2, 0, 10);
  packet.bytes.replace(1202, 4, "DegC");
  ASSERT_EQ(Decode(packet.bytes), "");
  EXPECT_FALSE(decoded.stamp);
  EXPECT_EQ(decoded.duration, 288'000);
}

TEST_F(Hdl64eDecoderTest, NamesWhatIsWrongWithAPacket) {
  const MadePacket good(0, 0.2, 2, 0, 10);
  EXPECT_THAT(Decode(good.bytes.substr(0, 700)), HasSubstr("700 bytes"));
  EXPECT_THAT(Decode(std::string(1206, 'x')), HasSubstr("marker 0x7878"));
  MadePacket bad = good;
  bad.Put(302, 36'000, 2);
  EXPECT_EQ(Decode(bad.bytes), "");
  bad.Put(302, 36'001, 2);
  EXPECT_THAT(Decode(bad.bytes), HasSubstr("block 3 has azimuth 360"));
  bad = good;
  for (int block = 0; block < 12; ++block) bad.Put(100 * block, 0xEEFF, 2);
  EXPECT_THAT(Decode(bad.bytes), HasSubstr("one bank"));
}

TEST_F(Hdl64eDecoderTest, GivesFinitePointsWhateverBytesAreDamaged) {
  std::mt19937 random(1);
  int accepted = 0;
  for (int trial = 0; trial < 300; ++trial) {
    MadePacket packet(random() % 360, 0.2, 2, 0, 10);
    for (int i = 0; i < 20; ++i) packet.Put(random() % 1206, random(), 1);
    if (!Decode(packet.bytes).empty()) continue;
    ++accepted;
    ASSERT_GT(decoded.sweep_turns, 0);
    for (const LaserReturn& e : decoded.returns) ASSERT_LT(std::hypot(e.x, e.y, e.z), 132);
  }
  EXPECT_GT(accepted, 100);
}

TEST(CreatePacketDecoderTest, NamesWhatItLacks) {
  const auto error = [](const char* model, const char* calibration) {
    return CreatePacketDecoder(model, calibration).status().ToString();
  };
  EXPECT_THAT(error("Acme", ""), HasSubstr("known ones are HDL-64E"));
  EXPECT_THAT(error("HDL-64E", ""), HasSubstr("db.xml"));
  EXPECT_THAT(error("HDL-64E", "lasers: [{laser_id: 0}]"), HasSubstr("has 64"));
}

}  // namespace
}  // namespace sightline::test

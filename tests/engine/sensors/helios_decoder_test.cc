#include <gmock/gmock.h>

#include <cmath>
#include <string>

#include "engine/core/geometry.h"
#include "engine/sensors/packet_decoder.h"
#include "engine/sensors/robosense/helios_calibration.h"
#include "tests/support/made_sensors.h"

namespace sightline::test {
namespace {

using ::testing::HasSubstr;

std::string HeliosRefusal(const char* model, const std::string& calibration) {
  return CreatePacketDecoder(model, calibration).status().ToString();
}

TEST(HeliosDecoderTest, PlacesAReturnFromTheLensAtItsOwnFiringTime) {
  const MadeSensor& sensor = MadeSensorNamed("32");
  DecodedPacket packet;
  ASSERT_EQ(CreatePacketDecoder("RS-Helios-5515", sensor.Calibration())
                .value()
                ->Decode(BytesOf(sensor.Packet(25, 1, 7'000'000)), &packet),
            absl::OkStatus());
  EXPECT_EQ(packet.stamp, 7'016'668'000);
  // Laser 30 of the second block: 13.13 degrees down, and 1 degree behind the head.
  const LaserReturn& echo = packet.returns.at(32 + 30);
  EXPECT_EQ(echo.delay_ns, 55'560 + 30 * 1'730);
  const double head_rad = 2 * kPi * (16'668'000 + echo.delay_ns) / 1e8;
  const double beam_rad = head_rad - Radians(1);
  const double reach_m = 10 * std::cos(Radians(13.13));
  EXPECT_NEAR(echo.x, reach_m * std::cos(beam_rad) + 0.03498 * std::cos(head_rad), 0.002);
  EXPECT_NEAR(echo.y, -reach_m * std::sin(beam_rad) - 0.03498 * std::sin(head_rad), 0.002);
  EXPECT_NEAR(echo.z, -10 * std::sin(Radians(13.13)), 0.0001);
}

TEST(HeliosDecoderTest, TheSecondHalfOfABlockIsTheSecondEchoInA16PsDualReturn) {
  // Such packets have the timing of a Helios-32's single returns.
  const auto decoder = CreatePacketDecoder("Helios", MadeSensorNamed("16P").Calibration()).value();
  DecodedPacket packet;
  for (int index = 0; index < 2; ++index) {
    std::string payload = MadeSensorNamed("32").Packet(index, 1);
    payload[42 + 4 + 3 * 16] *= 2;
    ASSERT_EQ(decoder->Decode(BytesOf(payload), &packet), absl::OkStatus());
    EXPECT_EQ(packet.slices, 2);
    EXPECT_EQ(packet.firings, 12);
    ASSERT_EQ(packet.returns.size(), 12 * 16 + 1);
    EXPECT_EQ(packet.returns[1].slice, 1);
    EXPECT_EQ(packet.returns[1].delay_ns, 0);
  }
}

TEST(HeliosDecoderTest, ALostPacketDoesNotChangeA16PsMode) {
  const auto decoder = CreatePacketDecoder("Helios", MadeSensorNamed("16P").Calibration()).value();
  DecodedPacket packet;
  for (const int index : {0, 1, 3}) {
    ASSERT_TRUE(decoder->Decode(BytesOf(MadeSensorNamed("32").Packet(index, 1)), &packet).ok());
    EXPECT_EQ(packet.slices, 2) << index;
  }
}

TEST(HeliosDecoderTest, PassesOverADevicePacketAndRefusesADamagedBlock) {
  const MadeSensor& sensor = MadeSensorNamed("16P");
  const auto decoder = CreatePacketDecoder("Helios-16P", sensor.Calibration()).value();
  DecodedPacket packet = {.firings = 1};
  EXPECT_EQ(decoder->Decode(BytesOf(sensor.DevicePacket()), &packet), absl::OkStatus());
  EXPECT_EQ(packet.firings, 0);
  std::string payload = sensor.Packet(0, 1);
  payload[542] = 0;
  EXPECT_THAT(decoder->Decode(BytesOf(payload), &packet).ToString(), HasSubstr("block 5"));
}

TEST(HeliosCalibrationTest, ADevicePacketGivesAsManyLasersAsHaveAngles) {
  for (const char* kind : {"16P", "32"}) {
    const MadeSensor& sensor = MadeSensorNamed(kind);
    EXPECT_EQ(HeliosCalibrationIn(BytesOf(sensor.DevicePacket())), sensor.Calibration());
    EXPECT_EQ(HeliosCalibrationIn(BytesOf(sensor.Packet(0, 1))), "");
    EXPECT_EQ(HeliosCalibrationIn(BytesOf(sensor.DevicePacket().replace(468, 96, 96, '\xFF'))), "");
  }
}

TEST(HeliosCalibrationTest, RowsMayHaveAChannel) {
  for (const char* text : {"15,-4\t\r\n13,3.5", "Laser ID,Elevation,Azimuth\n2,13,3.5\n1,15,-4"}) {
    const std::vector<Laser> lasers = ParseHeliosCalibration(text).value();
    ASSERT_EQ(lasers.size(), 2);
    EXPECT_DOUBLE_EQ(lasers[1].elevation_rad, Radians(13));
    EXPECT_DOUBLE_EQ(lasers[1].rotation_rad, -Radians(3.5));
  }
}

TEST(HeliosCalibrationTest, NamesWhatIsWrong) {
  EXPECT_THAT(HeliosRefusal("Helios", ""), HasSubstr("DIFOP"));
  EXPECT_THAT(HeliosRefusal("Helios", "15,1\n13,1,2\n"), HasSubstr("line 2: there are 3 values"));
  EXPECT_THAT(HeliosRefusal("Helios", "15,1\n13,1\n"), HasSubstr("has 16 or 32"));
  EXPECT_THAT(HeliosRefusal("Helios-1615", MadeSensorNamed("16P").Calibration()),
              HasSubstr("16 lasers are listed, but the Helios-32 has 32"));
}

}  // namespace
}  // namespace sightline::test

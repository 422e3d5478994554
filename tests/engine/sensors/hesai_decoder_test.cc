#include <gmock/gmock.h>

#include <string>

#include "engine/sensors/packet_decoder.h"
#include "tests/support/made_sensors.h"

namespace sightline::test {
namespace {

TEST(HesaiDecoderTest, AQt128FiresAtTheTimesOfItsVendorsTable) {
  const MadeSensor& sensor = MadeSensorNamed("QT128");
  DecodedPacket packet;
  ASSERT_TRUE(CreatePacketDecoder("QT128C2X", sensor.Calibration())
                  .value()
                  ->Decode(BytesOf(sensor.Packet(0, 1)), &packet)
                  .ok());
  for (const auto& [channel, table_us] : {std::pair(1, 2.312),
                                          {31, 100.52},
                                          {33, 27.656},
                                          {64, 49.832},
                                          {66, 77.488},
                                          {99, 0.6},
                                          {128, 48.12}}) {
    EXPECT_NEAR(packet.returns.at(channel - 1).delay_ns / 1000.0, 9 + table_us, 0.5) << channel;
  }
}

TEST(HesaiDecoderTest, AQt128sSpeedInDualReturnComesFromSuccessivePackets) {
  const MadeSensor& sensor = MadeSensorNamed("QT128");
  const auto decoder = CreatePacketDecoder(sensor.model, sensor.Calibration()).value();
  DecodedPacket packet;
  // Twice the azimuth in the same time: 20 Hz.
  for (int index = 0; index < 3; ++index) {
    const std::string payload = sensor.Packet(2 * index, 2, -111 * index);
    ASSERT_TRUE(decoder->Decode(BytesOf(payload), &packet).ok());
  }
  EXPECT_NEAR(packet.sweep_turns / ToSeconds(packet.duration), 20, 0.01);
}

}  // namespace
}  // namespace sightline::test

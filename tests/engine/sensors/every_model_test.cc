// What holds for every model, in single and in dual return.

#include <gmock/gmock.h>

#include <algorithm>
#include <random>

#include "engine/frontend/ground/ground_options.h"
#include "engine/sensors/packet_assembler.h"
#include "tests/fuzz/sensor_checks.h"
#include "tests/support/made_sensors.h"

namespace sightline::test {
namespace {

using ::testing::HasSubstr;

class EveryModelTest : public ::testing::TestWithParam<int> {
 protected:
  int PacketsIn(double turns, int slices) const {
    return turns * 100'000 / sensor.PacketUs(slices);
  }

  // The turn from 0.05 s to 0.15 s, with the model left to be detected.
  Scan AssembleTurn(int slices) const {
    const auto assembler = PacketAssembler::Create("", sensor.Calibration()).value();
    for (int index = PacketsIn(0.4, slices); index < PacketsIn(1.6, slices) + 2; ++index) {
      const absl::Status status = assembler->Add(BytesOf(sensor.Packet(index, slices)),
                                                 1000 * (index + 1) * sensor.PacketUs(slices));
      EXPECT_TRUE(status.ok()) << status;
    }
    EXPECT_EQ(assembler->model(), sensor.model);
    Scan scan;
    EXPECT_TRUE(assembler->TakeScan(&scan));
    return scan;
  }

  static void Damage(int bytes, std::mt19937* random, std::string* text) {
    for (int i = 0; i < bytes; ++i)
      (*text)[(*random)() % text->size()] = static_cast<char>((*random)());
  }

  const MadeSensor& sensor = MadeSensors()[GetParam()];
};

TEST_P(EveryModelTest, IsDetectedAndFillsARangeImage) {
  for (int slices = sensor.slices[0]; slices <= sensor.slices[1]; ++slices) {
    SCOPED_TRACE(slices);
    const Scan scan = AssembleTurn(slices);
    ASSERT_EQ(scan.rings, sensor.rings);
    ASSERT_EQ(scan.slices, slices);
    EXPECT_EQ(scan.lost_packets, 0);
    EXPECT_NEAR(ToSeconds(scan.start_time()), 0.05, 2e-4);
    EXPECT_NEAR(ToSeconds(scan.end_time()), 0.15, 2e-4);
    const double points = scan.cell_of_input.size();
    EXPECT_NEAR(points / (slices * sensor.rings * 100'000 / sensor.firing_us), 1, 0.003);
    EXPECT_GT(points, 0.93 * scan.cells());
    EXPECT_LT(std::ranges::count(scan.cell_of_input, Scan::kNoCell), 0.002 * points);

    for (int cell = 0; cell < scan.cells(); cell += 7) {
      if (!scan.HasReturn(cell)) continue;
      const int slice = cell / scan.rings % slices;
      ASSERT_NEAR(std::hypot(scan.x[cell], scan.y[cell], scan.z[cell]), 10 * (slice + 1), 0.04);
      const int column = cell / (scan.rings * slices);
      const double bearing_rad = scan.cut_azimuth_rad + (column + 0.5) * scan.azimuth_step_rad();
      ASSERT_LT(std::abs(WrapAngle(std::atan2(scan.y[cell], scan.x[cell]) - bearing_rad) /
                         scan.azimuth_step_rad()),
                1.6);
      ASSERT_GT(scan.intensity[cell], 3 * kWeakIntensity);
      if (cell % scan.rings > 0 && scan.HasReturn(cell - 1)) {
        ASSERT_GT(scan.z[cell], scan.z[cell - 1]);
      }
    }
  }
}

TEST_P(EveryModelTest, RefusesAPacketThatIsCutOff) {
  const std::string packet = sensor.Packet(0, sensor.slices[0]);
  EXPECT_EQ(MakeOfPacket(BytesOf(packet)), sensor.make);
  EXPECT_EQ(MakeOfPacket(BytesOf(packet).first(512)), std::nullopt);
  const auto assembler = PacketAssembler::Create(sensor.model, sensor.Calibration()).value();
  EXPECT_THAT(assembler->Add(BytesOf(packet).first(512), 0).ToString(), HasSubstr("512 bytes"));
}

TEST_P(EveryModelTest, MakesValidScansOfDamagedPackets) {
  std::mt19937 random(GetParam());
  const int slices = sensor.slices[1];
  const auto first_of_make = std::ranges::find(MadeSensors(), sensor.make, &MadeSensor::make);
  std::string input(1, static_cast<char>(&sensor - &*first_of_make));
  for (int index = 0, arrived_ms = 0; index < PacketsIn(2.5, slices); ++index) {
    std::string packet = sensor.Packet(index, slices);
    if (random() % 4 == 0) Damage(30, &random, &packet);
    const int now_ms = index * sensor.PacketUs(slices) / 1000;
    input += {static_cast<char>(packet.size()), static_cast<char>(packet.size() >> 8),
              static_cast<char>(now_ms - std::exchange(arrived_ms, now_ms)), 0};
    input += packet;
  }
  EXPECT_GE(CheckPackets(sensor.make, BytesOf(input)), 2);
}

TEST_P(EveryModelTest, RefusesADamagedCalibrationOrGivesFinitePoints) {
  std::mt19937 random(GetParam());
  EXPECT_GE(CheckCalibration(sensor.make, BytesOf(sensor.Calibration())), 1);
  int refused = 0;
  for (int trial = 0; trial < 20; ++trial) {
    std::string text = sensor.Calibration();
    Damage(1 + trial % 3, &random, &text);
    refused += CheckCalibration(sensor.make, BytesOf(text)) == 0;
  }
  EXPECT_GT(refused, 0);
}

INSTANTIATE_TEST_SUITE_P(, EveryModelTest, ::testing::Range<int>(0, MadeSensors().size()),
                         [](const ::testing::TestParamInfo<int>& test) {
                           const MadeSensor& sensor = MadeSensors()[test.param];
                           std::string name = std::string(sensor.model) + sensor.profile;
                           std::erase_if(name, [](char c) { return std::isalnum(c) == 0; });
                           return name;
                         });

TEST(PacketAssemblerOptionsTest, TheCutIsBehindTheVehicleHoweverTheSensorIsTurned) {
  for (const double yaw_rad : {0.0, 1.0, kPi, -kPi / 2}) {
    const Pose mount = {.orientation = {std::cos(yaw_rad / 2), 0, 0, std::sin(yaw_rad / 2)}};
    const Vec2 cut = Direction(PacketAssemblerOptions::ForMount(mount).cut_azimuth_rad);
    EXPECT_NEAR(Rotate(mount.orientation, {cut.x, cut.y, 0}).x, -1, 1e-9) << yaw_rad;
  }
}

}  // namespace
}  // namespace sightline::test

#include "tests/fuzz/sensor_checks.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

#include "engine/sensors/little_endian.h"
#include "engine/sensors/packet_assembler.h"
#include "engine/sensors/robosense/helios_calibration.h"
#include "tests/support/made_sensors.h"

namespace sightline::test {
namespace {

void Require(bool holds, const char* promise) {
  if (holds) return;
  std::fprintf(stderr, "Broken: %s\n", promise);
  std::abort();
}

int TakeAndCheckScans(PacketAssembler* assembler, Scan* scan) {
  int scans = 0;
  for (; assembler->TakeScan(scan); ++scans) {
    Require(scan->columns >= Scan::kMinColumns && scan->columns <= Scan::kMaxColumns,
            "the columns are in range");
    Require(std::ranges::is_sorted(scan->column_time), "column times never decrease");
    Require(IsValidTime(scan->start_time()) && scan->lost_packets >= 0,
            "times and counts are valid");
    for (const int32_t cell : scan->cell_of_input) {
      if (cell == Scan::kNoCell) continue;
      Require(cell >= 0 && cell < scan->cells(), "a point's cell exists");
      Require(std::isfinite(scan->x[cell] + scan->y[cell] + scan->z[cell]), "points are finite");
    }
  }
  return scans;
}

std::vector<MadeSensor> SensorsOf(SensorMake make) {
  std::vector<MadeSensor> sensors(MadeSensors().begin(), MadeSensors().end());
  std::erase_if(sensors, [make](const MadeSensor& sensor) { return sensor.make != make; });
  return sensors;
}

}  // namespace

int CheckPackets(SensorMake make, std::span<const uint8_t> input) {
  constexpr size_t kPrefixBytes = 4;
  if (input.empty()) return 0;
  const std::vector<MadeSensor> sensors = SensorsOf(make);
  const MadeSensor& sensor = sensors[(input[0] & 0x7F) % sensors.size()];
  const bool detect = input[0] >= 0x80;
  const auto assembler =
      PacketAssembler::Create(detect ? "" : sensor.model, sensor.Calibration()).value();

  Scan scan;
  int scans = 0;
  TimeNs arrival_time = 0;
  for (input = input.subspan(1); input.size() >= kPrefixBytes;) {
    const size_t size = std::min<size_t>(internal::ReadLittleEndian<uint16_t>(input, 0),
                                         input.size() - kPrefixBytes);
    arrival_time += TimeNs{1'000'000} * internal::ReadLittleEndian<int16_t>(input, 2);
    // A copy, so that a sanitizer sees any read beyond the packet.
    const std::vector<uint8_t> payload(input.begin() + kPrefixBytes,
                                       input.begin() + kPrefixBytes + size);
    input = input.subspan(kPrefixBytes + size);
    MakeOfPacket(payload);
    if (const std::string sent = HeliosCalibrationIn(payload); !sent.empty())
      CheckCalibration(make, BytesOf(sent));
    assembler->Add(payload, arrival_time).IgnoreError();
    scans += TakeAndCheckScans(assembler.get(), &scan);
  }
  assembler->Flush();
  return scans + TakeAndCheckScans(assembler.get(), &scan);
}

int CheckCalibration(SensorMake make, std::span<const uint8_t> text) {
  const std::string calibration(text.begin(), text.end());
  int accepted = 0;
  for (const MadeSensor& sensor : SensorsOf(make)) {
    const auto decoder = CreatePacketDecoder(sensor.model, calibration);
    DecodedPacket packet;
    const std::string payload = sensor.Packet(1, sensor.slices[0]);
    if (!decoder.ok() || !(*decoder)->Decode(BytesOf(payload), &packet).ok()) continue;
    ++accepted;
    for (const LaserReturn& echo : packet.returns) {
      Require(std::isfinite(echo.x + echo.y + echo.z + echo.beam_lead_turns), "points are finite");
      Require(echo.ring < (*decoder)->layout().rings, "a point's ring exists");
    }
  }
  return accepted;
}

}  // namespace sightline::test

#include "engine/sensors/sensor_identity.h"

#include <cmath>
#include <cstdlib>
#include <memory>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "engine/sensors/hesai/hesai_model.h"
#include "engine/sensors/little_endian.h"
#include "engine/sensors/packet_decoder.h"
#include "engine/sensors/robosense/helios_packet.h"
#include "engine/sensors/velodyne/velodyne_packet.h"

namespace sightline {
namespace {

using internal::HeliosPacket;
using internal::ReadLittleEndian;
using internal::VelodynePacket;

bool IsVelodyne(std::span<const uint8_t> payload) {
  return payload.size() == VelodynePacket::kBytes && payload[0] == 0xFF &&
         payload[VelodynePacket::kBlockBytes] == 0xFF;
}

// Whether the payload can be so many columns of an Ouster, whose measurement ids count up from a
// multiple of their number. Invalid columns may be all zeros.
bool HoldsOusterColumns(std::span<const uint8_t> payload, size_t columns, size_t header_bytes,
                        size_t column_overhead_bytes) {
  constexpr size_t kMaxMeasurementId = 4095;
  constexpr size_t kPixelBytesMultiple = 64;
  if (payload.size() <= 2 * header_bytes + columns * column_overhead_bytes) return false;
  const size_t pixel_bytes = payload.size() - 2 * header_bytes - columns * column_overhead_bytes;
  if (pixel_bytes % (columns * kPixelBytesMultiple) != 0) return false;
  const size_t column_bytes = column_overhead_bytes + pixel_bytes / columns;
  for (size_t column = 0; column < columns; ++column) {
    const size_t id = ReadLittleEndian<uint16_t>(payload, header_bytes + column * column_bytes + 8);
    if (id != 0 && (id > kMaxMeasurementId || id % columns != column)) return false;
  }
  return true;
}

// Ouster packets have no signature but their layout. The legacy one always has 16 columns.
bool IsOuster(std::span<const uint8_t> payload) {
  constexpr size_t kMaxColumns = 64;
  for (size_t columns = 1; columns <= kMaxColumns; columns *= 2) {
    if (HoldsOusterColumns(payload, columns, 32, 12) && payload[0] == 1 &&
        (columns == 16 || payload[1] == 0))
      return true;
  }
  return HoldsOusterColumns(payload, 16, 0, 20);
}

// Hesai's newer headers give the protocol's version and the number of lasers.
std::string DescribeHesai(std::span<const uint8_t> payload) {
  const int major = payload[2];
  const int minor = payload[3];
  const int lasers = payload[6];
  const auto append = [](std::string* out, const internal::HesaiModel& model) {
    out->append(model.name);
  };
  return absl::StrFormat(
      "a Hesai with %d lasers (protocol %d.%d), which is not supported; the Hesai models are %s",
      lasers, major, minor, absl::StrJoin(internal::HesaiModels(), ", ", append));
}

// Identifies the model from block markers and product id. Empty if the packet interval is needed.
std::string_view VelodyneModelOf(std::span<const uint8_t> payload) {
  bool has_second_bank = false;
  for (int block = 0; block < VelodynePacket::kBlocks; ++block) {
    const uint8_t marker = payload[block * VelodynePacket::kBlockBytes + 1];
    if (marker == 0xCC || marker == 0xBB) return "VLS-128";
    has_second_bank = has_second_bank || marker == 0xDD;
  }
  if (has_second_bank) return "HDL-64E";
  switch (payload.back()) {
    case 0x22:
      return "VLP-16";
    case 0x24:
      return "Puck Hi-Res";
    case 0x28:
      return "VLP-32C";
    default:
      return "";
  }
}

std::string_view VelodyneModelByInterval(std::span<const uint8_t> earlier,
                                         std::span<const uint8_t> later) {
  constexpr uint8_t kVlp32AOrB = 0x23;  // Its interval is that of a dual-return VLP-16.
  if (later.back() == kVlp32AOrB) return "";
  const int64_t step_us = int64_t{ReadLittleEndian<uint32_t>(later, VelodynePacket::kTailOffset)} -
                          ReadLittleEndian<uint32_t>(earlier, VelodynePacket::kTailOffset);
  const auto has_period = [step_us](int single_return_us) {
    constexpr int kToleranceUs = 10;
    return std::abs(step_us - single_return_us) < kToleranceUs ||
           std::abs(step_us - single_return_us / 2) < kToleranceUs;
  };
  if (has_period(553)) return "HDL-32E";
  return has_period(1327) ? "VLP-16" : "";
}

}  // namespace

std::optional<SensorMake> MakeOfPacket(std::span<const uint8_t> payload) {
  if (IsVelodyne(payload)) return SensorMake::kVelodyne;
  if (internal::HesaiModelOf(payload) != nullptr) return SensorMake::kHesai;
  if (HeliosPacket::Matches(payload)) return SensorMake::kRoboSense;
  if (IsOuster(payload)) return SensorMake::kOuster;
  return std::nullopt;
}

std::string DescribeUnsupportedPacket(std::span<const uint8_t> payload) {
  constexpr size_t kMinBytes = 256;
  constexpr int kMaxHesaiProtocol = 9;
  if (payload.size() < kMinBytes || MakeOfPacket(payload)) return "";
  std::string sensor;
  if (payload[0] == 0xEE && payload[1] == 0xFF && payload[2] >= 1 &&
      payload[2] <= kMaxHesaiProtocol) {
    sensor = DescribeHesai(payload);
  } else if (payload[0] == 0x55 && payload[1] == 0xAA &&
             (payload[2] == 0x05 || payload[2] == 0x5A)) {
    sensor = "a RoboSense other than a Helios, which is not supported";
  }
  return sensor.empty()
             ? ""
             : absl::StrCat("packets of ", sensor, ". Give the point clouds of its driver instead");
}

std::optional<TimeNs> StampOfPacket(std::span<const uint8_t> payload) {
  if (IsVelodyne(payload))
    return TimeNs{1000} * ReadLittleEndian<uint32_t>(payload, VelodynePacket::kTailOffset);
  if (HeliosPacket::Matches(payload)) return HeliosPacket(payload).stamp();
  const internal::HesaiModel* model = internal::HesaiModelOf(payload);
  return model != nullptr ? std::optional(model->StampOf(payload)) : std::nullopt;
}

std::string_view DetectModel(std::span<const std::string> payloads) {
  std::span<const uint8_t> earlier;
  for (const std::string& text : payloads) {
    const std::span<const uint8_t> payload = BytesOf(text);
    const std::optional<SensorMake> make = MakeOfPacket(payload);
    if (!make) continue;
    if (make == SensorMake::kOuster) return "Ouster";
    if (make == SensorMake::kRoboSense) return "Helios";
    if (make == SensorMake::kHesai) return internal::HesaiModelOf(payload)->name;
    std::string_view model = VelodyneModelOf(payload);
    if (model.empty() && !earlier.empty()) model = VelodyneModelByInterval(earlier, payload);
    if (!model.empty()) return model;
    earlier = payload;
  }
  return "";
}

std::string MissingCalibrationMessage(std::string_view model) {
  const absl::Status status = CreatePacketDecoder(model, "").status();
  return absl::IsFailedPrecondition(status) ? static_cast<std::string>(status.message()) : "";
}

bool CalibrationFits(std::string_view model, std::string_view text,
                     std::span<const uint8_t> payload) {
  if (text.empty()) return false;
  const absl::StatusOr<std::unique_ptr<PacketDecoder>> decoder = CreatePacketDecoder(model, text);
  DecodedPacket packet;
  return decoder.ok() && (*decoder)->Decode(payload, &packet).ok() &&
         (*decoder)->CalibrationSuits(payload);
}

}  // namespace sightline

#include "engine/sensors/robosense/helios_calibration.h"

#include <cstdlib>
#include <optional>
#include <set>

#include "absl/strings/str_format.h"
#include "engine/sensors/hesai/hesai_calibration.h"
#include "engine/sensors/robosense/helios_packet.h"

namespace sightline {
namespace {

// An angle is a sign and a magnitude in hundredths of a degree. An unused one has the sign FF.
std::optional<int> DeviceAngleAt(std::span<const uint8_t> payload, int at) {
  constexpr int kRightAngle = 9000;
  const int magnitude = payload[at + 1] << 8 | payload[at + 2];
  if (payload[at] == 0xFF || magnitude >= kRightAngle) return std::nullopt;
  return payload[at] == 0 ? magnitude : -magnitude;
}

}  // namespace

absl::StatusOr<std::vector<Laser>> ParseHeliosCalibration(std::string_view text) {
  return ParseAngleTable(text, ChannelColumn::kOptional);
}

std::string HeliosCalibrationIn(std::span<const uint8_t> payload) {
  constexpr int kElevationsAt = 468;
  constexpr int kAzimuthOffsetsAt = 564;
  constexpr int kAngleBytes = 3;
  constexpr int kLasersInHalf = 16;
  if (!internal::IsHeliosDevicePacket(payload)) return "";
  std::string whole_halves;
  std::string rows;
  std::set<int> elevations;
  for (int laser = 0; laser < internal::HeliosPacket::kSlots; ++laser) {
    const std::optional<int> elevation =
        DeviceAngleAt(payload, kElevationsAt + laser * kAngleBytes);
    const std::optional<int> offset =
        DeviceAngleAt(payload, kAzimuthOffsetsAt + laser * kAngleBytes);
    if (!elevation || !offset || !elevations.insert(*elevation).second) break;
    absl::StrAppendFormat(&rows, "%.2f,%.2f\n", *elevation / 100.0, *offset / 100.0);
    if ((laser + 1) % kLasersInHalf == 0) whole_halves = rows;
  }
  return whole_halves;
}

}  // namespace sightline

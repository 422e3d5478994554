#include "service/session/input/packet_format.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "engine/core/geometry.h"

namespace sightline::service_internal {
namespace {

using PacketField = v1::PacketFormat::Field;

// Rounding to an odd step moves a range by at most half of it, rounded down.
uint32_t CompactStep(double range_unit_m) {
  constexpr double kMaxErrorM = 0.01;
  return 2 * static_cast<uint32_t>(std::min(kMaxErrorM / range_unit_m + 1e-6, 100.0)) + 1;
}

PacketField FieldAt(int at, const SensorLayout& sensor) {
  const PacketLayout& layout = sensor.packets;
  PacketField field;
  int next_at = layout.unit_bytes;
  for (const PacketLayout::Return& echo : layout.returns) {
    if (at == echo.range_at) {
      field.set_kind(PacketField::KIND_RANGE);
      field.set_bytes(echo.range_mask > 0xFFFF ? 3 : 2);
      field.set_mask(echo.range_mask);
      field.set_step(CompactStep(layout.range_unit_m));
      return field;
    }
    if (at == echo.intensity_at) {
      field.set_kind(sensor.reports_reflectivity ? PacketField::KIND_REFLECTIVITY
                                                 : PacketField::KIND_INTENSITY);
      field.set_bytes(echo.intensity_bytes);
      return field;
    }
    for (const int other_at : {echo.range_at, echo.intensity_at}) {
      if (other_at > at) next_at = std::min(next_at, other_at);
    }
  }
  // What we do not read is mostly aligned 16-bit numbers.
  field.set_bytes(at % 2 == 0 && at + 2 <= next_at ? 2 : 1);
  return field;
}

}  // namespace

v1::PacketFormat DescribePackets(const SensorLayout& sensor, double cut_azimuth_rad) {
  // The most that the head of any sensor turns within one packet.
  constexpr double kMaxPacketTurns = 0.035;
  const PacketLayout& layout = sensor.packets;
  v1::PacketFormat format;
  format.mutable_sizes()->Add(layout.sizes.begin(), layout.sizes.end());
  format.set_signature(layout.signature);
  format.set_first_block_at(layout.first_block_at);
  format.set_blocks(layout.blocks);
  format.set_block_bytes(layout.block_bytes);
  format.set_first_unit_at(layout.first_unit_at);
  format.set_units(layout.units);
  format.set_lasers(layout.lasers);
  if (layout.bank_at) format.set_bank_at(*layout.bank_at);
  for (int at = 0; at < layout.unit_bytes;)
    at += (*format.add_fields() = FieldAt(at, sensor)).bytes();
  format.set_big_endian(layout.big_endian);
  format.set_azimuth_at(layout.azimuth_at);
  format.set_azimuth_per_turn(layout.azimuth_per_turn);

  // The cut's azimuth is counter-clockwise, and the head's clockwise.
  const double before_turns = sensor.max_beam_lead_turns + kMaxPacketTurns;
  const double begins_turns = -cut_azimuth_rad / (2 * kPi) - sensor.zero_turns - before_turns;
  format.set_scan_begins_turns(begins_turns - std::floor(begins_turns));
  format.set_scan_overlap_turns(before_turns + sensor.max_beam_lag_turns);
  return format;
}

}  // namespace sightline::service_internal

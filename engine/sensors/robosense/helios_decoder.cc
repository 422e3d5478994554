#include "engine/sensors/robosense/helios_decoder.h"

#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "engine/sensors/beam_bank.h"
#include "engine/sensors/robosense/helios_calibration.h"
#include "engine/sensors/robosense/helios_packet.h"
#include "engine/sensors/spin_rate.h"

namespace sightline::internal {
namespace {

constexpr int kHeliosFiringNs = 55'560;
constexpr int kHeliosSlotNs = 1'730;  // From one laser of a firing to the next.
constexpr int kHeliosHalfSlots = HeliosPacket::kSlots / 2;

// The lens lies ahead of the axis, in the head's direction. A level step along the beam equals a
// longer range and a step back to the same height.
std::vector<Laser> WithLensOffset(std::vector<Laser> lasers) {
  constexpr double kLensRadiusM = 0.03498;
  for (Laser& laser : lasers) {
    const double along_beam_m = kLensRadiusM * std::cos(laser.rotation_rad);
    laser.range_correction_m = along_beam_m / std::cos(laser.elevation_rad);
    laser.vertical_offset_m = -along_beam_m * std::tan(laser.elevation_rad);
    laser.horizontal_offset_m = -kLensRadiusM * std::sin(laser.rotation_rad);
  }
  return lasers;
}

// The sensor is specified from 0.2 m on. Shorter ranges are mostly echoes of its own window.
RawEcho UsableEcho(const HeliosPacket& packet, int block, int slot) {
  constexpr uint32_t kBlindRange = 80;
  const RawEcho echo = packet.echo(block, slot);
  return echo.range > kBlindRange ? echo : RawEcho();
}

class HeliosDecoder final : public PacketDecoder {
 public:
  explicit HeliosDecoder(std::span<const Laser> lasers)
      : beams_(BeamBank::FromLasers(lasers, HeliosPacket::kRangeUnitM).front()),
        layout_(LayoutOf(lasers)) {
    layout_.packets = HeliosPacket::Layout(layout_.rings);
  }

  SensorLayout layout() const override { return layout_; }

  absl::Status Decode(std::span<const uint8_t> payload, DecodedPacket* decoded) override {
    decoded->firings = 0;
    decoded->returns.clear();
    if (IsHeliosDevicePacket(payload)) return absl::OkStatus();
    if (!HeliosPacket::Matches(payload)) {
      return absl::InvalidArgumentError(absl::StrFormat(
          "packet has %d bytes, but a data packet of a Helios has %d, begins with 55 AA 05 5A, and "
          "has blocks that begin with FF EE",
          payload.size(), HeliosPacket::kBytes));
    }
    const HeliosPacket packet(payload);
    if (absl::Status status = packet.CheckBlocks(); !status.ok()) return status;

    const Pattern pattern =
        layout_.rings == HeliosPacket::kSlots ? PatternOf32(packet) : PatternOf16(packet);
    const int cycles = HeliosPacket::kBlocks / pattern.blocks;
    spin_.SetHeadMotion(packet.azimuth(0), packet.azimuth(HeliosPacket::kBlocks - pattern.blocks),
                        cycles, pattern.periods * kHeliosFiringNs, decoded);
    decoded->stamp = packet.stamp();
    decoded->firings = cycles * pattern.lanes / layout_.rings;
    decoded->slices = pattern.blocks * HeliosPacket::kSlots / pattern.lanes;
    for (int cycle = 0; cycle < cycles; ++cycle) DecodeCycle(packet, pattern, cycle, decoded);
    return absl::OkStatus();
  }

 private:
  // What belongs to one azimuth of a packet, which is called a cycle.
  struct Pattern {
    int blocks = 1;
    int lanes = HeliosPacket::kSlots;  // The slots that are not a second echo.
    int periods = 1;                   // Its duration, in firing periods.
  };

  static Pattern PatternOf32(const HeliosPacket& packet) {
    for (int block = 0; block < HeliosPacket::kBlocks; block += 2) {
      if (packet.azimuth(block) != packet.azimuth(block + 1)) return {};
    }
    return {.blocks = 2};
  }

  Pattern PatternOf16(const HeliosPacket& packet) {
    if (HasLongBlocks(packet)) return {.periods = 2};
    return RepeatsEchoes(packet) ? Pattern{.lanes = kHeliosHalfSlots} : Pattern();
  }

  // The time between two packets decides. Until it is known, the head is taken to turn at 10 Hz.
  bool HasLongBlocks(const HeliosPacket& packet) {
    constexpr TimeNs kShortPacketNs = HeliosPacket::kBlocks * kHeliosFiringNs;
    constexpr TimeNs kToleranceNs = 20'000;
    constexpr int kMinLongSteps = 30;
    const int steps = StepsBetween(packet.azimuth(0), packet.azimuth(1));
    // A lost packet also doubles the time, but then the azimuth does not continue.
    const bool continues = StepsBetween(last_azimuth_, packet.azimuth(0)) < 2 * steps;
    last_azimuth_ = packet.azimuth(HeliosPacket::kBlocks - 1);
    const TimeNs interval = packet.stamp() - std::exchange(last_stamp_, packet.stamp());
    if (continues && std::abs(interval - kShortPacketNs) < kToleranceNs) has_long_blocks_ = false;
    if (continues && std::abs(interval - 2 * kShortPacketNs) < kToleranceNs)
      has_long_blocks_ = true;
    return has_long_blocks_.value_or(steps >= kMinLongSteps);
  }

  // Whether a packet has shown that short blocks are dual return, as they should be. Most firings
  // have only one echo, which dual return sends twice. Some recordings have short blocks of slots
  // that are unrelated, and those are read as two firings, as other decoders do.
  bool RepeatsEchoes(const HeliosPacket& packet) {
    constexpr int kMinPairs = 32;
    if (repeats_echoes_) return true;
    int pairs = 0;
    int repeats = 0;
    for (int block = 0; block < HeliosPacket::kBlocks; ++block) {
      for (int slot = 0; slot < kHeliosHalfSlots; ++slot) {
        const uint32_t first = UsableEcho(packet, block, slot).range;
        const uint32_t second = UsableEcho(packet, block, slot + kHeliosHalfSlots).range;
        pairs += first != 0 && second != 0 ? 1 : 0;
        repeats += first != 0 && first == second ? 1 : 0;
      }
    }
    repeats_echoes_ = pairs >= kMinPairs && 2 * repeats > pairs;
    return repeats_echoes_;
  }

  void DecodeCycle(const HeliosPacket& packet, const Pattern& pattern, int cycle,
                   DecodedPacket* decoded) const {
    const int block = cycle * pattern.blocks;
    BankFiring bank_firing(pattern.lanes, decoded->slices, [&](int lane, int echo) {
      const int slot = echo * pattern.lanes + lane;
      return UsableEcho(packet, block + slot / HeliosPacket::kSlots, slot % HeliosPacket::kSlots);
    });
    for (int lane = 0; lane < kBankLanes; ++lane) {
      const int delay_ns = lane * pattern.periods * kHeliosSlotNs;
      bank_firing.azimuth[lane] = packet.azimuth(block) + spin_.StepsIn(delay_ns);
      bank_firing.delay_ns[lane] = cycle * pattern.periods * kHeliosFiringNs + delay_ns;
    }
    beams_.Append(bank_firing, decoded);
  }

  BeamBank beams_;
  SensorLayout layout_;
  SpinRate spin_;

  // For 16 lasers.
  TimeNs last_stamp_ = 0;
  int last_azimuth_ = 0;
  std::optional<bool> has_long_blocks_;
  bool repeats_echoes_ = false;
};

}  // namespace

absl::StatusOr<std::unique_ptr<PacketDecoder>> CreateHeliosDecoder(
    const HeliosModel& model, std::string_view calibration_text) {
  if (calibration_text.empty()) {
    return absl::FailedPreconditionError(absl::StrFormat(
        "a RoboSense %s needs its own calibration: the device packet (DIFOP) that it sends once a "
        "second, by default to port 7788, or its angles as a CSV of elevation and azimuth offset",
        model.name));
  }
  absl::StatusOr<std::vector<Laser>> lasers = ParseHeliosCalibration(calibration_text);
  if (!lasers.ok()) return lasers.status();
  const int listed = static_cast<int>(lasers->size());
  if ((listed != kHeliosHalfSlots && listed != HeliosPacket::kSlots) || listed < model.lasers) {
    return absl::InvalidArgumentError(
        absl::StrFormat("calibration: %d lasers are listed, but the %s has %s", listed, model.name,
                        model.lasers == 0 ? "16 or 32" : std::to_string(model.lasers)));
  }
  if (model.lasers != 0) lasers->resize(model.lasers);
  return std::make_unique<HeliosDecoder>(WithLensOffset(*std::move(lasers)));
}

}  // namespace sightline::internal

#include "engine/sensors/velodyne/velodyne_decoder.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "engine/core/geometry.h"
#include "engine/sensors/beam_bank.h"
#include "engine/sensors/spin_rate.h"
#include "engine/sensors/velodyne/velodyne_calibration.h"
#include "engine/sensors/velodyne/velodyne_packet.h"

namespace sightline::internal {
namespace {

bool IsNearNominal(const VelodyneModel& model, std::span<const Laser> lasers) {
  return std::ranges::equal(
      lasers, model.elevations_deg, [](const Laser& laser, double nominal_deg) {
        return std::abs(laser.elevation_rad - Radians(nominal_deg)) < Radians(1);
      });
}

class VelodyneDecoder final : public PacketDecoder {
 public:
  VelodyneDecoder(const VelodyneModel& model, std::span<const Laser> lasers)
      : model_(model),
        banks_(std::max(1, model.lasers() / VelodynePacket::kSlots)),
        beams_(BeamBank::FromLasers(lasers, model.range_unit_m)),
        layout_(LayoutOf(lasers)),
        is_near_nominal_(IsNearNominal(model, lasers)),
        cycle_ns_(model.cycle_ns) {
    layout_.packets = VelodynePacket::Layout(model.lasers(), model.range_unit_m);
  }

  SensorLayout layout() const override { return layout_; }
  bool CalibrationSuits(std::span<const uint8_t> /*payload*/) const override {
    return is_near_nominal_;
  }

  absl::Status Decode(std::span<const uint8_t> payload, DecodedPacket* decoded) override {
    const absl::StatusOr<VelodynePacket> packet = VelodynePacket::View(payload, banks_);
    if (!packet.ok()) return packet.status();
    const int slices = IsDualReturn(*packet) ? 2 : 1;
    const int blocks_per_cycle = banks_ * slices;
    const int cycles = packet->blocks() / blocks_per_cycle;
    for (int block = 0; block < cycles * blocks_per_cycle; ++block) {
      if (packet->bank(block) == block / slices % banks_) continue;
      return absl::InvalidArgumentError(absl::StrFormat(
          "packet is not a %s's: block %d holds the wrong bank of lasers", model_.name, block));
    }

    EstimateCycleTime(*packet, cycles);
    spin_.SetHeadMotion(packet->azimuth(0), packet->azimuth((cycles - 1) * blocks_per_cycle),
                        cycles, cycle_ns_, decoded);
    decoded->stamp = packet->stamp();
    decoded->firings = cycles * banks_ * VelodynePacket::kSlots / model_.lasers();
    decoded->slices = slices;
    decoded->returns.clear();
    for (int block = 0; block < cycles * blocks_per_cycle; block += slices) {
      DecodeBank(*packet, block, block / blocks_per_cycle, decoded);
    }
    return absl::OkStatus();
  }

 private:
  // Early HDL-32E firmware does not flag dual return, but pairs of its blocks share an azimuth.
  bool IsDualReturn(const VelodynePacket& packet) const {
    if (packet.says_dual_return()) return true;
    for (int block = 0; block < VelodynePacket::kBlocks; block += 2) {
      if (packet.azimuth(block) != packet.azimuth(block + 1)) return false;
    }
    return banks_ == 1;
  }

  // Estimates a VLS-128's cycle time and spin rate from consecutive packets. The cycle time depends
  // on its firmware, and a dual-return packet holds only one azimuth.
  void EstimateCycleTime(const VelodynePacket& packet, int cycles) {
    constexpr double kMaxDeviation = 0.08;
    constexpr double kGain = 0.05;  // Stamps are rounded to microseconds.
    const double step_ns = packet.stamp() - std::exchange(last_stamp_, packet.stamp());
    const int last_azimuth = std::exchange(last_azimuth_, packet.azimuth(0));
    if (banks_ == 1 || std::abs(step_ns / cycles / model_.cycle_ns - 1) > kMaxDeviation) return;
    cycle_ns_ += kGain * (step_ns / cycles - cycle_ns_);
    spin_.Observe(StepsBetween(last_azimuth, packet.azimuth(0)), cycles * cycle_ns_);
  }

  void DecodeBank(const VelodynePacket& packet, int block, int cycle,
                  DecodedPacket* decoded) const {
    const int cycle_start_ns = static_cast<int>(cycle * cycle_ns_);
    const int first_slot = packet.bank(block) * VelodynePacket::kSlots;
    BankFiring bank_firing(VelodynePacket::kSlots, decoded->slices,
                           [&](int slot, int echo) { return packet.echo(block + echo, slot); });
    for (int slot = 0; slot < VelodynePacket::kSlots; ++slot) {
      const int delay_ns = static_cast<int>(model_.firing_fraction(first_slot + slot) * cycle_ns_);
      bank_firing.azimuth[slot] = packet.azimuth(block) + spin_.StepsIn(delay_ns);
      bank_firing.delay_ns[slot] = cycle_start_ns + delay_ns;
    }
    beams_[packet.bank(block)].Append(bank_firing, decoded);
  }

  const VelodyneModel& model_;
  int banks_;
  std::vector<BeamBank> beams_;
  SensorLayout layout_;
  bool is_near_nominal_;

  double cycle_ns_;
  SpinRate spin_;
  TimeNs last_stamp_ = 0;
  int last_azimuth_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<PacketDecoder>> CreateVelodyneDecoder(
    const VelodyneModel& model, std::string_view calibration_text) {
  if (calibration_text.empty())
    return std::make_unique<VelodyneDecoder>(model, model.NominalLasers());
  const absl::StatusOr<VelodyneCalibration> calibration =
      ParseVelodyneCalibration(calibration_text);
  if (!calibration.ok()) return calibration.status();
  if (calibration->lasers.size() != model.lasers()) {
    return absl::InvalidArgumentError(
        absl::StrFormat("calibration: %d lasers are listed, but the %s has %d",
                        calibration->lasers.size(), model.name, model.lasers()));
  }
  // The range unit in the file is ignored, because it is wrong in the ROS driver's VLS-128 file.
  return std::make_unique<VelodyneDecoder>(model, calibration->lasers);
}

}  // namespace sightline::internal

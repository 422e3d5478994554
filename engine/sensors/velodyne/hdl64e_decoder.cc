#include "engine/sensors/velodyne/hdl64e_decoder.h"

#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <span>
#include <vector>

#include "absl/strings/str_format.h"
#include "engine/sensors/beam_bank.h"
#include "engine/sensors/spin_rate.h"
#include "engine/sensors/velodyne/velodyne_calibration.h"
#include "engine/sensors/velodyne/velodyne_packet.h"

namespace sightline::internal {
namespace {

constexpr int kBanks = 2;
constexpr int kBlocks = VelodynePacket::kBlocks;

// When each laser of a block fires. The lasers fire in groups of four, once in every period.
struct FiringPattern {
  int period_ns;
  std::array<int, 4> delay_in_group_ns;

  int DelayOf(int slot) const { return period_ns / 8 * (slot / 4) + delay_in_group_ns[slot % 4]; }
};

// The S1's pattern is not published. Its blocks are evenly spaced, so we assume that its lasers
// are.
constexpr FiringPattern kS1 = {32'000, {0, 1000, 2000, 3000}};
constexpr FiringPattern kS2 = {48'000, {0, 1260, 2460, 3660}};
constexpr FiringPattern kS3 = {57'600, {0, 1300, 2500, 3700}};

// The S1 fires one bank at a time. Later models fire both at once, and in dual return they follow
// the two blocks of strongest echoes with two of last echoes.
enum class BlockOrder : uint8_t { kSeparate = 1, kPairs = 2, kDualPairs = 4 };

int BlocksPerFiring(BlockOrder order) { return static_cast<int>(order); }

BlockOrder OrderOf(const VelodynePacket& packet) {
  bool dual = packet.azimuth(kBlocks - 1) != packet.azimuth(0);
  for (int block = 0; block < kBlocks; ++block) {
    if (packet.bank(block) != block % kBanks) return BlockOrder::kSeparate;
    if (block % 4 == 2) dual = dual && packet.azimuth(block) == packet.azimuth(block - 2);
  }
  return dual ? BlockOrder::kDualPairs : BlockOrder::kPairs;
}

int UpperBlocks(const VelodynePacket& packet) {
  int count = 0;
  for (int block = 0; block < kBlocks; ++block) count += packet.bank(block) == 0;
  return count;
}

class Hdl64eDecoder final : public PacketDecoder {
 public:
  explicit Hdl64eDecoder(const VelodyneCalibration& calibration)
      : beams_(BeamBank::FromLasers(calibration.lasers, calibration.range_unit_m)),
        layout_(LayoutOf(calibration.lasers)) {
    layout_.reports_reflectivity = false;
    layout_.packets = VelodynePacket::Layout(layout_.rings, calibration.range_unit_m);
  }

  SensorLayout layout() const override { return layout_; }

  absl::Status Decode(std::span<const uint8_t> payload, DecodedPacket* decoded) override {
    const absl::StatusOr<VelodynePacket> packet = VelodynePacket::View(payload, kBanks);
    if (!packet.ok()) return packet.status();
    const int upper_blocks = UpperBlocks(*packet);
    if (upper_blocks == kBlocks || upper_blocks == 0) {
      return absl::InvalidArgumentError(
          "packet is not an HDL-64E's: it holds one bank of lasers, as a VLP-16's or HDL-32E's "
          "does");
    }
    const BlockOrder order = OrderOf(*packet);
    decoded->stamp = ReadStamp(*packet, order);
    spin_.SetHeadMotion(packet->azimuth(0), packet->azimuth(kBlocks - 1),
                        kBlocks / BlocksPerFiring(order), pattern_.period_ns, decoded);
    decoded->slices = order == BlockOrder::kDualPairs ? 2 : 1;
    decoded->firings = upper_blocks / decoded->slices;
    decoded->returns.clear();
    for (int slot = 0; slot < VelodynePacket::kSlots; ++slot) {
      delay_ns_[slot] = pattern_.DelayOf(slot);
      delay_steps_[slot] = spin_.StepsIn(delay_ns_[slot]);
    }
    for (int block = 0; block < kBlocks; ++block) {
      if (block % BlocksPerFiring(order) < kBanks) DecodeBlock(*packet, order, block, decoded);
    }
    return absl::OkStatus();
  }

 private:
  // Returns the packet's stamp, if it has one, and updates the firing pattern. An S3 differs from
  // an S2 only in its packet interval.
  std::optional<TimeNs> ReadStamp(const VelodynePacket& packet, BlockOrder order) {
    early_firmware_ = early_firmware_ || packet.has_temperature_tail();
    if (order == BlockOrder::kSeparate || early_firmware_) {
      pattern_ = order == BlockOrder::kSeparate ? kS1 : kS2;
      return std::nullopt;
    }
    constexpr TimeNs kToleranceNs = 3000;
    const int firings = kBlocks / BlocksPerFiring(order);
    for (const FiringPattern& pattern : {kS2, kS3}) {
      if (std::abs(packet.stamp() - last_stamp_ - firings * pattern.period_ns) <= kToleranceNs) {
        pattern_ = pattern;
      }
    }
    last_stamp_ = packet.stamp();
    return last_stamp_;
  }

  void DecodeBlock(const VelodynePacket& packet, BlockOrder order, int block,
                   DecodedPacket* decoded) const {
    const int firing_delay_ns = block / BlocksPerFiring(order) * pattern_.period_ns;
    BankFiring bank_firing(VelodynePacket::kSlots, decoded->slices, [&](int slot, int echo) {
      return packet.echo(block + echo * kBanks, slot);
    });
    const int azimuth = packet.azimuth(block);
    for (int slot = 0; slot < VelodynePacket::kSlots; ++slot) {
      bank_firing.azimuth[slot] = azimuth + delay_steps_[slot];
      bank_firing.delay_ns[slot] = firing_delay_ns + delay_ns_[slot];
    }
    beams_[packet.bank(block)].Append(bank_firing, decoded);
  }

  std::vector<BeamBank> beams_;
  SensorLayout layout_;

  FiringPattern pattern_ = kS2;
  SpinRate spin_;
  // From the start of a firing to each slot: the time, and how far the head turns in it.
  Lanes<int> delay_ns_ = {};
  Lanes<int> delay_steps_ = {};
  bool early_firmware_ = false;
  TimeNs last_stamp_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<PacketDecoder>> CreateHdl64eDecoder(
    std::string_view calibration_text) {
  if (calibration_text.empty()) {
    return absl::FailedPreconditionError(
        "an HDL-64E needs its own calibration: the db.xml that came with the unit, or the ROS yaml "
        "made from it");
  }
  const absl::StatusOr<VelodyneCalibration> calibration =
      ParseVelodyneCalibration(calibration_text);
  if (!calibration.ok()) return calibration.status();
  if (calibration->lasers.size() != kBanks * VelodynePacket::kSlots) {
    return absl::InvalidArgumentError(
        absl::StrFormat("calibration: %d lasers are listed, but an HDL-64E has %d",
                        calibration->lasers.size(), kBanks * VelodynePacket::kSlots));
  }
  return std::make_unique<Hdl64eDecoder>(*calibration);
}

}  // namespace sightline::internal

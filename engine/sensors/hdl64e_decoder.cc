#include "engine/sensors/hdl64e_decoder.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/str_format.h"
#include "engine/sensors/velodyne_beam.h"
#include "engine/sensors/velodyne_calibration.h"
#include "engine/sensors/velodyne_packet.h"

namespace sightline::internal {
namespace {

constexpr int kBanks = 2;
constexpr int kBlocks = VelodynePacket::kBlocks;
constexpr int kSlots = VelodynePacket::kSlots;
constexpr int kAzimuthSteps = VelodynePacket::kAzimuthSteps;

// In azimuth steps per nanosecond: 600 rpm, and 1200 rpm with a margin.
constexpr double kUsualRate = 0.36e-3;
constexpr double kMaxRate = 0.8e-3;

// A firing is one pass through the lasers of a block, which go off in groups of four.
struct FiringPattern {
  int period_ns;
  std::array<int, 4> delay_in_group_ns;

  int DelayOf(int slot) const { return period_ns / 8 * (slot / 4) + delay_in_group_ns[slot % 4]; }
};

// The S1's pattern is not published. Its blocks follow each other evenly, and so do its lasers
// here.
constexpr FiringPattern kS1 = {32'000, {0, 1000, 2000, 3000}};
constexpr FiringPattern kS2 = {48'000, {0, 1260, 2460, 3660}};
constexpr FiringPattern kS3 = {57'600, {0, 1300, 2500, 3700}};

// The S1 fires one bank at a time. Later models fire both at once, and in dual return they follow
// the two blocks of strongest echoes with two of last echoes.
enum class BlockOrder : uint8_t { kSeparate = 1, kPairs = 2, kDualPairs = 4 };

int BlocksPerFiring(BlockOrder order) { return static_cast<int>(order); }

BlockOrder OrderOf(const VelodynePacket& packet) {
  bool dual = packet.advance(kBlocks - 1) != 0;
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
      : beams_(VelodyneBeam::FromCalibration(calibration)),
        range_unit_m_(calibration.range_unit_m) {}

  SensorLayout layout() const override {
    SensorLayout layout = {.rings = kBanks * kSlots};
    for (const VelodyneBeam& beam : beams_) {
      layout.max_beam_lag_turns = std::max<double>(layout.max_beam_lag_turns, -beam.lead_turns());
    }
    return layout;
  }

  absl::Status Decode(std::span<const uint8_t> payload, TimeNs arrival_time,
                      DecodedPacket* decoded) override {
    const absl::StatusOr<VelodynePacket> packet = VelodynePacket::View(payload, kBanks);
    if (!packet.ok()) return packet.status();
    const int upper_blocks = UpperBlocks(*packet);
    if (upper_blocks == kBlocks || upper_blocks == 0) {
      return absl::InvalidArgumentError(
          "packet is not an HDL-64E's: it holds one bank of lasers, as a VLP-16's or HDL-32E's "
          "does");
    }
    const BlockOrder order = OrderOf(*packet);
    if (absl::Status status = ReadTime(*packet, order, arrival_time, decoded); !status.ok()) {
      return status;
    }

    const int firings = kBlocks / BlocksPerFiring(order);
    // A restricted field of view makes the azimuth jump within a packet.
    const double rate = packet->advance(kBlocks - 1) / ((firings - 1.0) * pattern_.period_ns);
    if (rate > 0 && rate <= kMaxRate) rate_ = rate;

    decoded->head_turns = static_cast<double>(packet->azimuth(0)) / kAzimuthSteps;
    decoded->sweep_turns = rate_ * firings * pattern_.period_ns / kAzimuthSteps;
    decoded->slices = order == BlockOrder::kDualPairs ? 2 : 1;
    decoded->firings = upper_blocks / decoded->slices;
    decoded->returns.clear();
    for (int block = 0; block < kBlocks; ++block) {
      if (block % BlocksPerFiring(order) < kBanks) DecodeBlock(*packet, order, block, decoded);
    }
    return absl::OkStatus();
  }

 private:
  // Also learns the firing pattern: only the time between packets tells an S3 from an S2.
  absl::Status ReadTime(const VelodynePacket& packet, BlockOrder order, TimeNs arrival_time,
                        DecodedPacket* decoded) {
    const int firings = kBlocks / BlocksPerFiring(order);
    early_firmware_ = early_firmware_ || packet.has_temperature_tail();
    decoded->stamped = order != BlockOrder::kSeparate && !early_firmware_;
    if (!decoded->stamped) {
      pattern_ = order == BlockOrder::kSeparate ? kS1 : kS2;
      decoded->time = arrival_time - firings * pattern_.period_ns;
      return absl::OkStatus();
    }

    const absl::StatusOr<TimeNs> stamp = packet.StampNear(arrival_time);
    if (!stamp.ok()) return stamp.status();
    constexpr TimeNs kToleranceNs = 3000;
    for (const FiringPattern& pattern : {kS2, kS3}) {
      if (std::abs(*stamp - last_stamp_ - firings * pattern.period_ns) <= kToleranceNs) {
        pattern_ = pattern;
      }
    }
    decoded->time = last_stamp_ = *stamp;
    return absl::OkStatus();
  }

  void DecodeBlock(const VelodynePacket& packet, BlockOrder order, int block,
                   DecodedPacket* decoded) const {
    const int firing_delay_ns = block / BlocksPerFiring(order) * pattern_.period_ns;
    for (int slot = 0; slot < kSlots; ++slot) {
      const VelodyneBeam& beam = beams_[packet.bank(block) * kSlots + slot];
      const int delay_ns = pattern_.DelayOf(slot);
      const int steps = static_cast<int>(std::lrint(rate_ * delay_ns));
      const SineCosine head = azimuths_[(packet.azimuth(block) + steps) % kAzimuthSteps];
      LaserReturn echo = {
          .beam_lead_turns =
              static_cast<float>(packet.advance(block) + steps) / kAzimuthSteps + beam.lead_turns(),
          .delay_ns = firing_delay_ns + delay_ns};

      // In single return both are the same block, and so the same echo.
      int nearer = block;
      int farther = order == BlockOrder::kDualPairs ? block + kBanks : block;
      if (packet.range(farther, slot) < packet.range(nearer, slot)) std::swap(nearer, farther);
      int last_range = 0;
      for (const int source : {nearer, farther}) {
        const int range = packet.range(source, slot);
        if (range == last_range) continue;
        last_range = range;
        beam.Locate(range * range_unit_m_, head, &echo);
        echo.intensity = packet.intensity(source, slot);
        decoded->returns.push_back(echo);
        ++echo.slice;
      }
    }
  }

  const std::vector<SineCosine>& azimuths_ = VelodyneAzimuthTable();
  std::vector<VelodyneBeam> beams_;
  float range_unit_m_;

  FiringPattern pattern_ = kS2;
  double rate_ = kUsualRate;
  bool early_firmware_ = false;
  TimeNs last_stamp_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<PacketDecoder>> CreateHdl64eDecoder(
    std::string_view calibration_text) {
  if (calibration_text.empty()) {
    return absl::InvalidArgumentError(
        "an HDL-64E needs its own calibration: the db.xml that came with the unit, or the ROS yaml "
        "made from it");
  }
  const absl::StatusOr<VelodyneCalibration> calibration =
      ParseVelodyneCalibration(calibration_text);
  if (!calibration.ok()) return calibration.status();
  if (calibration->lasers.size() != kBanks * kSlots) {
    return absl::InvalidArgumentError(
        absl::StrFormat("calibration: %d lasers are listed, but an HDL-64E has %d",
                        calibration->lasers.size(), kBanks * kSlots));
  }
  return std::make_unique<Hdl64eDecoder>(*calibration);
}

}  // namespace sightline::internal

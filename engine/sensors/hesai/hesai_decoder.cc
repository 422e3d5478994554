#include "engine/sensors/hesai/hesai_decoder.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "engine/core/geometry.h"
#include "engine/sensors/beam_bank.h"
#include "engine/sensors/hesai/hesai_calibration.h"
#include "engine/sensors/little_endian.h"
#include "engine/sensors/spin_rate.h"

namespace sightline::internal {
namespace {

// The number of echoes in a firing, each of which has its own block. 0 for an unknown mode.
int SlicesOf(uint8_t return_mode) {
  switch (return_mode) {
    case 0x33:  // First.
    case 0x37:  // Strongest.
    case 0x38:  // Last.
      return 1;
    case 0x39:  // Dual return: any two of those.
    case 0x3B:
    case 0x3C:
      return 2;
    case 0x3D:
      return 3;
    default:
      return 0;
  }
}

class HesaiDecoder final : public PacketDecoder {
 public:
  HesaiDecoder(const HesaiModel& model, std::span<const Laser> lasers)
      : model_(model),
        beams_(BeamBank::FromLasers(lasers, model.range_unit_m)),
        layout_(LayoutOf(lasers)) {
    layout_.packets = {.sizes = {model.bytes, model.other_bytes},
                       .signature = std::string(model.start.begin(), model.start.end()),
                       .first_block_at = model.first_azimuth_at - model.block_marker_bytes,
                       .blocks = model.blocks,
                       .block_bytes = model.AzimuthAt(1) - model.AzimuthAt(0),
                       .azimuth_at = model.block_marker_bytes,
                       .first_unit_at = model.block_marker_bytes + 2,
                       .units = model.channels,
                       .unit_bytes = model.unit_bytes,
                       .lasers = model.channels,
                       .range_unit_m = model.range_unit_m};
  }

  SensorLayout layout() const override { return layout_; }

  absl::Status Decode(std::span<const uint8_t> payload, DecodedPacket* decoded) override {
    if (absl::Status status = Check(payload); !status.ok()) return status;
    const int slices = SlicesOf(payload[model_.mode_at]);
    const int firings = model_.blocks / slices;
    if (firings == 1) ObserveSpinBetweenPackets(payload);
    spin_.SetHeadMotion(AzimuthOf(payload, 0), AzimuthOf(payload, model_.blocks - slices), firings,
                        model_.firing_period_ns, decoded);
    decoded->stamp = model_.StampOf(payload) -
                     (model_.stamps_first_firing ? 0 : firings - 1) * model_.firing_period_ns;
    decoded->firings = firings;
    decoded->slices = slices;
    decoded->returns.clear();
    for (int firing = 0; firing < firings; ++firing) DecodeFiring(payload, firing, decoded);
    return absl::OkStatus();
  }

 private:
  int AzimuthOf(std::span<const uint8_t> payload, int block) const {
    return ReadLittleEndian<uint16_t>(payload, model_.AzimuthAt(block));
  }

  // A QT128's packet of dual returns holds only one azimuth.
  void ObserveSpinBetweenPackets(std::span<const uint8_t> payload) {
    const TimeNs stamp = model_.StampOf(payload);
    const int azimuth = AzimuthOf(payload, 0);
    const TimeNs elapsed = stamp - std::exchange(last_stamp_, stamp);
    const int steps = StepsBetween(std::exchange(last_azimuth_, azimuth), azimuth);
    if (std::abs(elapsed - model_.firing_period_ns) < model_.firing_period_ns / 2)
      spin_.Observe(steps, model_.firing_period_ns);
  }

  absl::Status Check(std::span<const uint8_t> payload) const {
    if (HesaiModelOf(payload) != &model_) {
      return absl::InvalidArgumentError(absl::StrFormat(
          "packet has %d bytes, but a data packet of the %s has %d and begins with %02X %02X",
          payload.size(), model_.name, model_.bytes, model_.start[0], model_.start[1]));
    }
    const int slices = SlicesOf(payload[model_.mode_at]);
    if (slices == 0 || model_.blocks % slices != 0) {
      return absl::InvalidArgumentError(
          absl::StrFormat("packet is damaged: the %s has no return mode 0x%02X", model_.name,
                          payload[model_.mode_at]));
    }
    for (int block = 0; block < model_.blocks; ++block) {
      if (absl::Status status = CheckAzimuth(block, AzimuthOf(payload, block)); !status.ok())
        return status;
    }
    return absl::OkStatus();
  }

  // As in Hesai's own software by default, all channels of a firing take the block's azimuth.
  void DecodeFiring(std::span<const uint8_t> payload, int firing, DecodedPacket* decoded) const {
    const int first_block = firing * decoded->slices;
    for (int first = 0; first < model_.channels; first += kBankLanes) {
      const int lanes = std::min(kBankLanes, model_.channels - first);
      BankFiring bank_firing(lanes, decoded->slices, [&](int lane, int echo) {
        const int unit = model_.UnitAt(first_block + echo, first + lane);
        return RawEcho{ReadLittleEndian<uint16_t>(payload, unit), payload[unit + 2]};
      });
      bank_firing.azimuth.fill(AzimuthOf(payload, first_block));
      for (int lane = 0; lane < lanes; ++lane) {
        bank_firing.delay_ns[lane] = firing * model_.firing_period_ns +
                                     static_cast<int>(1000 * model_.channel_delay_us(first + lane));
      }
      beams_[first / kBankLanes].Append(bank_firing, decoded);
    }
  }

  const HesaiModel& model_;
  std::vector<BeamBank> beams_;
  SensorLayout layout_;
  SpinRate spin_;
  TimeNs last_stamp_ = 0;
  int last_azimuth_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<PacketDecoder>> CreateHesaiDecoder(
    const HesaiModel& model, std::string_view calibration_text) {
  if (calibration_text.empty()) {
    return absl::FailedPreconditionError(
        absl::StrFormat("a Hesai %s needs its own calibration: the angle correction file (CSV) "
                        "that came with the unit, which PandarView can also export from the sensor",
                        model.name));
  }
  const absl::StatusOr<std::vector<Laser>> lasers = ParseHesaiCalibration(calibration_text);
  if (!lasers.ok()) return lasers.status();
  if (lasers->size() != model.channels) {
    return absl::InvalidArgumentError(
        absl::StrFormat("calibration: %d channels are listed, but the %s has %d", lasers->size(),
                        model.name, model.channels));
  }
  constexpr double kMaxDeviationDeg = 2;
  const double first_elevation_deg = lasers->front().elevation_rad / Radians(1);
  if (std::abs(first_elevation_deg - model.first_elevation_deg) > kMaxDeviationDeg) {
    return absl::InvalidArgumentError(
        absl::StrFormat("calibration: channel 1 is at %g degrees, but the %s's is near %g; is the "
                        "file another model's?",
                        first_elevation_deg, model.name, model.first_elevation_deg));
  }
  return std::make_unique<HesaiDecoder>(model, *lasers);
}

}  // namespace sightline::internal

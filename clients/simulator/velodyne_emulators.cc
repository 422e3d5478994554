#include <array>
#include <cmath>

#include "absl/strings/str_format.h"
#include "clients/simulator/sensor_emulator.h"

namespace sightline::sim::internal {
namespace {

constexpr int kBlockRays = 32;
constexpr int kRays = 12 * kBlockRays;
constexpr double kRangeUnitM = 0.002;

class VelodyneEmulator : public SensorEmulator {
 protected:
  using SensorEmulator::SensorEmulator;

  // All of a packet but its last two bytes. Blocks take turns among the `banks`.
  void EncodeBlocks(int banks, bool calibrated, double head_turns, TimeNs time,
                    std::span<const Echo> echoes, std::string* payload) const {
    constexpr int kAzimuthSteps = 36'000;
    constexpr int64_t kHourUs = 3'600'000'000;
    payload->clear();
    for (int ray = 0; ray < kRays; ++ray) {
      if (ray % kBlockRays == 0) {
        const double turns = head_turns + TurnsIn(firing(ray).delay);
        AppendLittleEndian(ray / kBlockRays % banks == 0 ? 0xEEFF : 0xDDFF, 2, payload);
        AppendLittleEndian(std::lround((turns - std::floor(turns)) * kAzimuthSteps) % kAzimuthSteps,
                           2, payload);
      }
      const Echo& echo = echoes[ray];
      const int64_t range =
          std::lrint((echo.range_m - firing(ray).laser.range_correction_m) / kRangeUnitM);
      const int intensity = calibrated ? ReflectivityOf(echo.intensity) : echo.intensity;
      const bool valid = echo.range_m > 0 && range > 0 && range <= UINT16_MAX;
      AppendLittleEndian(valid ? range | intensity << 16 : 0, 3, payload);
    }
    AppendLittleEndian(time / 1000 % kHourUs, 4, payload);
  }
};

// The S2. Both banks fire at once, in groups of four lasers.
class Hdl64eEmulator final : public VelodyneEmulator {
 public:
  Hdl64eEmulator(const BeamTable& beams, TimeNs turn_duration)
      : VelodyneEmulator(Firings(beams), kRays / kLasers * kCycleNs, turn_duration) {}

  const char* model() const override { return "HDL-64E"; }

  // In the ROS driver's yaml.
  std::string Calibration() const override {
    std::string yaml =
        absl::StrFormat("num_lasers: %d\ndistance_resolution: %g\nlasers:\n", kLasers, kRangeUnitM);
    for (int id = 0; id < kLasers; ++id) {
      const Laser& laser = firing(id).laser;
      absl::StrAppendFormat(&yaml,
                            "- {laser_id: %d, vert_correction: %.9f, rot_correction: %.9f, "
                            "dist_correction: %.6f, vert_offset_correction: %.6f, "
                            "horiz_offset_correction: %.6f}\n",
                            id, laser.elevation_rad, laser.rotation_rad, laser.range_correction_m,
                            laser.vertical_offset_m, laser.horizontal_offset_m);
    }
    return yaml;
  }

  void Encode(double head_turns, TimeNs time, std::span<const Echo> echoes,
              std::string* payload) const override {
    EncodeBlocks(/*banks=*/2, /*calibrated=*/false, head_turns, time, echoes, payload);
    payload->append({'G', '\0'});  // The status bytes: no GPS receiver.
  }

 private:
  static constexpr int kLasers = 64;
  static constexpr TimeNs kCycleNs = 48'000;

  static std::vector<Firing> Firings(const BeamTable& beams) {
    constexpr std::array<TimeNs, 4> kInGroupNs = {0, 1260, 2460, 3660};
    std::vector<Firing> firings(kRays);
    for (int ray = 0; ray < kRays; ++ray) {
      const int slot = ray % kBlockRays;
      firings[ray] = {beams[ray % kLasers],
                      ray / kLasers * kCycleNs + 6000 * (slot / 4) + kInGroupNs[slot % 4]};
    }
    return firings;
  }
};

// The lasers fire one by one, low and high ones in turn.
class Vlp16Emulator final : public VelodyneEmulator {
 public:
  explicit Vlp16Emulator(TimeNs turn_duration)
      : VelodyneEmulator(Firings(), kRays / kLasers * kCycleNs, turn_duration) {}

  const char* model() const override { return "VLP-16"; }
  std::string Calibration() const override { return ""; }

  void Encode(double head_turns, TimeNs time, std::span<const Echo> echoes,
              std::string* payload) const override {
    EncodeBlocks(/*banks=*/1, /*calibrated=*/true, head_turns, time, echoes, payload);
    payload->append({0x37, 0x22});  // Strongest return, and the product id.
  }

 private:
  static constexpr int kLasers = 16;
  static constexpr TimeNs kCycleNs = 55'296;

  static std::vector<Firing> Firings() {
    std::vector<Firing> firings(kRays);
    for (int ray = 0; ray < kRays; ++ray) {
      const int id = ray % kLasers;
      firings[ray] = {{.elevation_rad = Radians(id % 2 == 0 ? id - 15 : id)},
                      ray / kLasers * kCycleNs + 2304 * id};
    }
    return firings;
  }
};

}  // namespace

std::unique_ptr<SensorEmulator> MakeHdl64eEmulator(const BeamTable& beams, TimeNs turn_duration) {
  return std::make_unique<Hdl64eEmulator>(beams, turn_duration);
}

std::unique_ptr<SensorEmulator> MakeVlp16Emulator(TimeNs turn_duration) {
  return std::make_unique<Vlp16Emulator>(turn_duration);
}

}  // namespace sightline::sim::internal

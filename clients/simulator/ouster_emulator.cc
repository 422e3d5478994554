#include <array>
#include <cmath>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "clients/simulator/sensor_emulator.h"

namespace sightline::sim::internal {
namespace {

constexpr int kBeams = 64;
constexpr int kColumnsPerTurn = 1024;
constexpr int kColumnsPerPacket = 16;
constexpr int kPacketsPerTurn = kColumnsPerTurn / kColumnsPerPacket;
constexpr double kBeamOutwardMm = 15.806;
constexpr double kLidarHeightMm = 36.18;

double AltitudeDeg(int beam) { return 21.2 - 42.4 * beam / (kBeams - 1); }
// Clockwise.
double AzimuthDeg(int beam) { return std::array{4.2, 1.4, -1.4, -4.2}[beam % 4]; }

// An OS1-64 in mode 1024x10 or 1024x20. Its clock has nothing to do with the vehicle's, as when it
// counts from power-on.
class OusterEmulator final : public SensorEmulator {
 public:
  explicit OusterEmulator(TimeNs turn_duration)
      : SensorEmulator(Firings(turn_duration), turn_duration / kPacketsPerTurn, turn_duration) {}

  const char* model() const override { return "Ouster"; }

  std::string Calibration() const override {
    std::vector<double> altitudes_deg(kBeams);
    std::vector<double> azimuths_deg(kBeams);
    for (int beam = 0; beam < kBeams; ++beam) {
      altitudes_deg[beam] = AltitudeDeg(beam);
      azimuths_deg[beam] = AzimuthDeg(beam);
    }
    return absl::StrFormat(R"({
  "prod_line": "OS-1-64",
  "lidar_mode": "%dx%d",
  "data_format": {"udp_profile_lidar": "RNG19_RFL8_SIG16_NIR16"},
  "lidar_origin_to_beam_origin_mm": %g,
  "lidar_to_sensor_transform": [-1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1, %g, 0, 0, 0, 1],
  "beam_altitude_angles": [%s],
  "beam_azimuth_angles": [%s]
}
)",
                           kColumnsPerTurn, kNsPerSecond / turn_duration(), kBeamOutwardMm,
                           kLidarHeightMm, absl::StrJoin(altitudes_deg, ", "),
                           absl::StrJoin(azimuths_deg, ", "));
  }

  TimeNs PacketStartBefore(TimeNs time) const override {
    return time - (time % packet_duration() + packet_duration()) % packet_duration();
  }

  void Encode(double head_turns, TimeNs time, std::span<const Echo> echoes,
              std::string* payload) const override {
    constexpr int kHeaderBytes = 32;
    constexpr TimeNs kClockLeadNs = 1234 * kNsPerSecond;
    // Column 0 looks backwards.
    const int64_t first_column = std::llround((head_turns + 0.5) * kColumnsPerTurn);
    payload->clear();
    AppendLittleEndian(1, 2, payload);  // A lidar packet.
    AppendLittleEndian(first_column / kColumnsPerTurn, 2, payload);
    payload->resize(kHeaderBytes);
    for (int column = 0; column < kColumnsPerPacket; ++column) {
      AppendLittleEndian(time + kClockLeadNs + firing(column * kBeams).delay, 8, payload);
      AppendLittleEndian((first_column + column) % kColumnsPerTurn, 2, payload);
      AppendLittleEndian(1, 2, payload);  // The column is valid.
      for (const Echo& echo : echoes.subspan(column * kBeams, kBeams)) {
        AppendLittleEndian(echo.range_m > 0 ? std::lrint(1000 * echo.range_m + kBeamOutwardMm) : 0,
                           4, payload);
        AppendLittleEndian(ReflectivityOf(echo.intensity), 8,
                           payload);  // No signal or ambient light.
      }
    }
    payload->append(kHeaderBytes, '\0');
  }

 private:
  static std::vector<Firing> Firings(TimeNs turn_duration) {
    std::vector<Firing> firings(kColumnsPerPacket * kBeams);
    for (int ray = 0; ray < firings.size(); ++ray) {
      firings[ray] = {{.elevation_rad = Radians(AltitudeDeg(ray % kBeams)),
                       .rotation_rad = -Radians(AzimuthDeg(ray % kBeams)),
                       .vertical_offset_m = kLidarHeightMm / 1000},
                      ray / kBeams * turn_duration / kColumnsPerTurn,
                      kBeamOutwardMm / 1000};
    }
    return firings;
  }
};

}  // namespace

std::unique_ptr<SensorEmulator> MakeOusterEmulator(TimeNs turn_duration) {
  return std::make_unique<OusterEmulator>(turn_duration);
}

}  // namespace sightline::sim::internal

#include "clients/simulator/hdl64e_emitter.h"

#include <cmath>

#include "absl/strings/str_format.h"

namespace sightline::sim::internal {
namespace {

constexpr int kBlockLasers = 32;
constexpr double kRangeUnitM = 0.002;

// From the packet's stamp. Both blocks fire at once, in groups of four lasers.
TimeNs DelayOf(int ray) {
  constexpr std::array<TimeNs, 4> kInGroupNs = {0, 1260, 2460, 3660};
  const int slot = ray % kBlockLasers;
  return ray / Hdl64eEmitter::kLasers * Hdl64eEmitter::kFiringNs + 6000 * (slot / 4) +
         kInGroupNs[slot % 4];
}

double TurnsIn(TimeNs duration) { return static_cast<double>(duration) / Hdl64eEmitter::kTurnNs; }

void AppendLittleEndian(int64_t value, int bytes, std::string* payload) {
  for (int i = 0; i < bytes; ++i) payload->push_back(static_cast<char>(value >> (8 * i)));
}

}  // namespace

Hdl64eEmitter::Hdl64eEmitter(const BeamTable& beams) : beams_(beams) {
  for (int ray = 0; ray < kRays; ++ray) {
    const VelodyneLaser& beam = beams_[ray % kLasers];
    const Vec2 outward = Direction(-2 * kPi * LeadTurns(ray));
    const Vec2 beside = beam.horizontal_offset_m * LeftOf(outward);
    const Vec2 reach = std::cos(beam.elevation_rad) * outward;
    rays_[ray] = {{beside.x, beside.y, beam.vertical_offset_m},
                  {reach.x, reach.y, std::sin(beam.elevation_rad)},
                  ToSeconds(DelayOf(ray))};
  }
}

std::string Hdl64eEmitter::Calibration() const {
  std::string yaml =
      absl::StrFormat("num_lasers: %d\ndistance_resolution: %g\nlasers:\n", kLasers, kRangeUnitM);
  for (int id = 0; id < kLasers; ++id) {
    const VelodyneLaser& beam = beams_[id];
    absl::StrAppendFormat(&yaml,
                          "- {laser_id: %d, vert_correction: %.9f, rot_correction: %.9f, "
                          "dist_correction: %.6f, vert_offset_correction: %.6f, "
                          "horiz_offset_correction: %.6f}\n",
                          id, beam.elevation_rad, beam.rotation_rad, beam.range_correction_m,
                          beam.vertical_offset_m, beam.horizontal_offset_m);
  }
  return yaml;
}

double Hdl64eEmitter::LeadTurns(int ray) const {
  return TurnsIn(DelayOf(ray)) - beams_[ray % kLasers].rotation_rad / (2 * kPi);
}

void Hdl64eEmitter::Aim(double head_turns, std::span<Ray, kRays> rays) const {
  const Vec2 head = Direction(-2 * kPi * head_turns);
  const auto turned = [head](Vec3 v) {
    return Vec3{head.x * v.x - head.y * v.y, head.y * v.x + head.x * v.y, v.z};
  };
  for (int i = 0; i < kRays; ++i) {
    rays[i] = {turned(rays_[i].origin), turned(rays_[i].direction), rays_[i].delay_s};
  }
}

void Hdl64eEmitter::Encode(double head_turns, TimeNs time, std::span<const Echo, kRays> echoes,
                           std::string* payload) const {
  constexpr int kAzimuthSteps = 36'000;
  constexpr int64_t kHourUs = 3'600'000'000;
  payload->clear();
  for (int ray = 0; ray < kRays; ++ray) {
    if (ray % kBlockLasers == 0) {
      const double turns = head_turns + TurnsIn(DelayOf(ray));
      AppendLittleEndian(ray % kLasers == 0 ? 0xEEFF : 0xDDFF, 2, payload);
      AppendLittleEndian(std::lround((turns - std::floor(turns)) * kAzimuthSteps) % kAzimuthSteps,
                         2, payload);
    }
    const double measured_m = echoes[ray].range_m - beams_[ray % kLasers].range_correction_m;
    const int64_t range = std::lrint(measured_m / kRangeUnitM);
    const bool valid = echoes[ray].range_m > 0 && range > 0 && range <= UINT16_MAX;
    AppendLittleEndian(valid ? range | echoes[ray].intensity << 16 : 0, 3, payload);
  }
  AppendLittleEndian(time / 1000 % kHourUs, 4, payload);
  payload->append({'G', '\0'});  // The status bytes: no GPS receiver.
}

}  // namespace sightline::sim::internal

#include "clients/simulator/sensor_emulator.h"

#include <cmath>
#include <utility>

#include "engine/core/check.h"

namespace sightline::sim::internal {

SensorEmulator::SensorEmulator(std::vector<Firing> firings, TimeNs packet_duration,
                               TimeNs turn_duration)
    : firings_(std::move(firings)),
      packet_duration_(packet_duration),
      turn_duration_(turn_duration),
      rays_(firings_.size()) {
  for (int ray = 0; ray < rays(); ++ray) {
    const auto& [laser, delay, outward_m] = firings_[ray];
    const Vec2 bearing = Direction(-2 * kPi * LeadTurns(ray));
    const Vec2 origin = laser.horizontal_offset_m * LeftOf(bearing) +
                        outward_m * Direction(-2 * kPi * TurnsIn(delay));
    const Vec2 reach = std::cos(laser.elevation_rad) * bearing;
    rays_[ray] = {{origin.x, origin.y, laser.vertical_offset_m},
                  {reach.x, reach.y, std::sin(laser.elevation_rad)},
                  ToSeconds(delay)};
  }
}

double SensorEmulator::LeadTurns(int ray) const {
  return TurnsIn(firings_[ray].delay) - firings_[ray].laser.rotation_rad / (2 * kPi);
}

void SensorEmulator::Aim(double head_turns, std::span<Ray> rays) const {
  SIGHTLINE_CHECK(rays.size() == rays_.size());
  const Vec2 head = Direction(-2 * kPi * head_turns);
  const auto turned = [head](Vec3 v) {
    return Vec3{head.x * v.x - head.y * v.y, head.y * v.x + head.x * v.y, v.z};
  };
  for (size_t i = 0; i < rays_.size(); ++i) {
    rays[i] = {turned(rays_[i].origin), turned(rays_[i].direction), rays_[i].delay_s};
  }
}

void SensorEmulator::AppendLittleEndian(int64_t value, int bytes, std::string* payload) {
  for (int i = 0; i < bytes; ++i) payload->push_back(static_cast<char>(value >> (8 * i)));
}

}  // namespace sightline::sim::internal

// Helpers that the packet decoders share: azimuth arithmetic, and the ring order and layout that
// follow from a sensor's lasers.

#ifndef SIGHTLINE_ENGINE_SENSORS_BEAM_H_
#define SIGHTLINE_ENGINE_SENSORS_BEAM_H_

#include <span>

#include "absl/status/status.h"
#include "engine/sensors/laser.h"
#include "engine/sensors/packet_decoder.h"

namespace sightline::internal {

// All packets but Ouster's give azimuths in these steps, clockwise from the sensor's x axis.
inline constexpr int kAzimuthSteps = 36'000;

// The clockwise distance from one azimuth to another, from 0 to just under a full turn.
constexpr int StepsBetween(int from_azimuth, int to_azimuth) {
  return (to_azimuth - from_azimuth + kAzimuthSteps) % kAzimuthSteps;
}

// Fails if the azimuth exceeds a full turn. `block` is only named in the error.
absl::Status CheckAzimuth(int block, int azimuth);

struct SineCosine {
  float sine = 0;
  float cosine = 1;
};

SineCosine SineCosineOf(double angle_rad);

// The ring of laser `id`: its rank by elevation, where 0 is the lowest.
int RingOf(std::span<const Laser> lasers, int id);

SensorLayout LayoutOf(std::span<const Laser> lasers);

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_BEAM_H_

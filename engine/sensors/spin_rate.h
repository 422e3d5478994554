#ifndef SIGHTLINE_ENGINE_SENSORS_SPIN_RATE_H_
#define SIGHTLINE_ENGINE_SENSORS_SPIN_RATE_H_

#include <cmath>

#include "engine/sensors/beam.h"
#include "engine/sensors/packet_decoder.h"

namespace sightline::internal {

// How fast a Velodyne or Hesai head turns, from the azimuths in its packets.
class SpinRate {
 public:
  // A step that no head could make is the jump over a blind sector, and changes nothing.
  void Observe(int steps, double elapsed_ns) {
    if (steps > 0 && steps <= kMaxStepsPerNs * elapsed_ns) steps_per_ns_ = steps / elapsed_ns;
  }

  int StepsIn(int duration_ns) const {
    return static_cast<int>(std::lrint(steps_per_ns_ * duration_ns));
  }

  // Observes a packet of evenly spaced firings, and fills in how the head moves during it.
  void Describe(int first_azimuth, int last_azimuth, int firings, double firing_period_ns,
                DecodedPacket* packet) {
    const int steps = StepsBetween(first_azimuth, last_azimuth);
    const double elapsed_ns = (firings - 1) * firing_period_ns;
    Observe(steps, elapsed_ns);
    packet->duration = std::llround(firings * firing_period_ns);
    packet->head_turns = static_cast<double>(first_azimuth) / kAzimuthSteps;
    packet->sweep_turns = steps_per_ns_ * packet->duration / kAzimuthSteps;
    packet->skipped_turns = std::fmax(0, steps - steps_per_ns_ * elapsed_ns) / kAzimuthSteps;
  }

 private:
  static constexpr double kMaxStepsPerNs = 0.8e-3;  // 1200 rpm, with a margin.

  double steps_per_ns_ = 0.36e-3;  // 600 rpm.
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_SPIN_RATE_H_

#ifndef SIGHTLINE_ENGINE_SENSORS_SPIN_RATE_H_
#define SIGHTLINE_ENGINE_SENSORS_SPIN_RATE_H_

#include <cmath>

#include "engine/sensors/beam.h"
#include "engine/sensors/packet_decoder.h"

namespace sightline::internal {

// Estimates the rotation speed of a head: the azimuth change within the latest
// packet, divided by the time between its firings.
class SpinRate {
 public:
  // Ignores an impossibly large change, which is a jump across a blind sector.
  void Observe(int steps, double elapsed_ns) {
    if (steps > 0 && steps <= kMaxStepsPerNs * elapsed_ns) steps_per_ns_ = steps / elapsed_ns;
  }

  int StepsIn(int duration_ns) const {
    return static_cast<int>(std::lrint(steps_per_ns_ * duration_ns));
  }

  // Updates the estimate from a packet of evenly spaced firings, and sets that packet's duration,
  // head_turns, sweep_turns and skipped_turns.
  void SetHeadMotion(int first_azimuth, int last_azimuth, int firings, double firing_period_ns,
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

#ifndef SIGHTLINE_ENGINE_SENSORS_BEAM_H_
#define SIGHTLINE_ENGINE_SENSORS_BEAM_H_

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "engine/sensors/echoes.h"
#include "engine/sensors/laser.h"
#include "engine/sensors/packet_decoder.h"

namespace sightline::internal {

// Velodyne and Hesai packets give azimuths in these steps, clockwise from the sensor's x axis.
inline constexpr int kAzimuthSteps = 36'000;

constexpr int StepsBetween(int from_azimuth, int to_azimuth) {
  return (to_azimuth - from_azimuth + kAzimuthSteps) % kAzimuthSteps;
}

absl::Status CheckAzimuth(int block, int azimuth);

struct SineCosine {
  float sine = 0;
  float cosine = 1;
};

SineCosine SineCosineOf(double angle_rad);

// One entry for each azimuth step, shared by all decoders.
const std::vector<SineCosine>& AzimuthTable();

// The laser's rank by elevation.
int RingOf(std::span<const Laser> lasers, int id);

SensorLayout LayoutOf(std::span<const Laser> lasers);

// One laser's calibration, ready to turn ranges into points without trigonometry.
class Beam {
 public:
  // By laser id.
  static std::vector<Beam> FromLasers(std::span<const Laser> lasers, double range_unit_m);

  // Adds the echoes of one firing to `packet`. The head is at `azimuth`, which may exceed a turn.
  void Append(const Echoes& echoes, int azimuth, int delay_ns, DecodedPacket* packet) const {
    constexpr double kTurnsPerStep = 1.0 / kAzimuthSteps;
    const double advance_turns = azimuth * kTurnsPerStep - packet->head_turns;
    const bool has_wrapped = advance_turns < -kTurnsPerStep / 2;
    const SineCosine head = azimuths_[azimuth % kAzimuthSteps];
    const float head_lead_turns = advance_turns + (has_wrapped ? 1 : 0);
    const LaserReturn firing = {.head_lead_turns = head_lead_turns,
                                .beam_lead_turns = head_lead_turns + lead_turns_,
                                .delay_ns = delay_ns,
                                .ring = ring_};
    echoes.AppendTo(&packet->returns, firing, [&](uint32_t range, LaserReturn* echo) {
      Locate(range * range_unit_m_, head, echo);
    });
  }

 private:
  // Where Velodyne places the targets of its two-point calibration.
  static constexpr float kFarTargetM = 25.04F;
  static constexpr float kNearLateralTargetM = 2.40F;
  static constexpr float kNearForwardTargetM = 1.93F;

  Beam(const Laser& laser, int ring, double range_unit_m);

  void Locate(float measured_m, SineCosine head, LaserReturn* echo) const {
    // The beam's bearing, clockwise, is the head's less the laser's rotation.
    const float sine = head.sine * rotation_.cosine - head.cosine * rotation_.sine;
    const float cosine = head.cosine * rotation_.cosine + head.sine * rotation_.sine;
    const float range_m = measured_m + range_correction_m_;
    float lateral_range_m = range_m;
    float forward_range_m = range_m;
    if (measured_m < kFarTargetM) {
      // The correction runs linearly from the near target's to the far target's, along each axis.
      const float reach_m = range_m * elevation_.cosine;
      lateral_range_m += lateral_excess_ * (kFarTargetM - std::abs(reach_m * sine));
      forward_range_m += forward_excess_ * (kFarTargetM - std::abs(reach_m * cosine));
    }
    echo->x = forward_range_m * elevation_.cosine * cosine + horizontal_offset_m_ * sine;
    echo->y = horizontal_offset_m_ * cosine - lateral_range_m * elevation_.cosine * sine;
    echo->z = 0.5F * (lateral_range_m + forward_range_m) * elevation_.sine + vertical_offset_m_;
  }

  const SineCosine* azimuths_ = AzimuthTable().data();
  SineCosine elevation_;
  SineCosine rotation_;
  float lead_turns_;  // How far the beam points ahead of the head.
  float range_unit_m_;
  float range_correction_m_;
  float vertical_offset_m_;
  float horizontal_offset_m_;
  // The correction beyond the far target's, per metre short of that target.
  float lateral_excess_ = 0;
  float forward_excess_ = 0;
  uint8_t ring_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_BEAM_H_

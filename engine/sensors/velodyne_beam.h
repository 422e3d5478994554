#ifndef SIGHTLINE_ENGINE_SENSORS_VELODYNE_BEAM_H_
#define SIGHTLINE_ENGINE_SENSORS_VELODYNE_BEAM_H_

#include <cmath>
#include <cstdint>
#include <vector>

#include "engine/sensors/packet_decoder.h"
#include "engine/sensors/velodyne_calibration.h"

namespace sightline::internal {

struct SineCosine {
  float sine = 0;
  float cosine = 1;
};

// One entry for each azimuth of a Velodyne packet, shared by all decoders.
const std::vector<SineCosine>& VelodyneAzimuthTable();

// One laser's calibration, ready to turn ranges into points without trigonometry.
class VelodyneBeam {
 public:
  // By laser id.
  static std::vector<VelodyneBeam> FromCalibration(const VelodyneCalibration& calibration);

  // How far the beam points ahead of the head.
  float lead_turns() const { return lead_turns_; }

  // Sets the position and ring of an echo at `measured_m`, with the head at `head`.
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
    echo->ring = ring_;
  }

 private:
  // Where Velodyne places the targets of its two-point calibration.
  static constexpr float kFarTargetM = 25.04F;
  static constexpr float kNearLateralTargetM = 2.40F;
  static constexpr float kNearForwardTargetM = 1.93F;

  VelodyneBeam(const VelodyneLaser& laser, int ring);

  SineCosine elevation_;
  SineCosine rotation_;
  float lead_turns_;
  float range_correction_m_;
  float vertical_offset_m_;
  float horizontal_offset_m_;
  // The correction beyond the far target's, per metre short of that target.
  float lateral_excess_ = 0;
  float forward_excess_ = 0;
  uint8_t ring_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_VELODYNE_BEAM_H_

#ifndef SIGHTLINE_ENGINE_SENSORS_BLIND_SECTORS_H_
#define SIGHTLINE_ENGINE_SENSORS_BLIND_SECTORS_H_

#include <array>

namespace sightline::internal {

// Distinguishes a limited field of view from packet loss.
//
// Both leave a gap between the azimuths of consecutive packets, but a blind sector leaves it at the
// same azimuth in every turn. So the last 16 gaps are remembered, and a gap is blind if both its
// ends match one from the last three turns. A phase is the head's angle in turns, without wrapping.
class BlindSectors {
 public:
  // Records a gap between two packets, and returns how much of it, in turns, is a blind sector.
  // `sweep_turns` is the angle that one packet covers, and so the uncertainty of a gap's ends.
  double AddGap(double start_phase, double end_phase, double sweep_turns);

 private:
  struct Gap {
    double start_phase = 0;
    double end_phase = 0;
    bool has_recurred = false;
  };

  std::array<Gap, 16> gaps_;
  int next_ = 0;  // The entry of gaps_ that the next new gap overwrites.
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_BLIND_SECTORS_H_

#ifndef SIGHTLINE_ENGINE_SENSORS_BLIND_SECTORS_H_
#define SIGHTLINE_ENGINE_SENSORS_BLIND_SECTORS_H_

#include <array>

namespace sightline::internal {

// Tells a limited field of view from lost packets: its gap comes back at the same place every turn.
class BlindSectors {
 public:
  // Notes that no packet began between two phases of the head, and returns how many turns of that
  // are a blind sector. Packets are `sweep_turns` apart, so the ends of a gap vary by as much.
  double Explain(double start_phase, double end_phase, double sweep_turns);

 private:
  struct Gap {
    double start_phase = 0;
    double end_phase = 0;
    bool has_recurred = false;
  };

  std::array<Gap, 16> gaps_;
  int next_ = 0;  // The place of the next new gap.
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_BLIND_SECTORS_H_

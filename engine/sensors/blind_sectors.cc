#include "engine/sensors/blind_sectors.h"

#include <algorithm>
#include <cmath>

namespace sightline::internal {

double BlindSectors::AddGap(double start_phase, double end_phase, double sweep_turns) {
  constexpr double kMinPackets = 3.5;  // Shorter gaps could recur by chance.
  constexpr double kMemoryTurns = 3;
  const double length_turns = end_phase - start_phase;
  if (length_turns < kMinPackets * sweep_turns || length_turns > 1) return 0;

  const double tolerance_turns = 1.25 * sweep_turns;
  double blind_turns = 0;
  for (Gap& gap : gaps_) {
    const double age_turns =
        std::round((start_phase + end_phase - gap.start_phase - gap.end_phase) / 2);
    if (gap.end_phase == gap.start_phase || age_turns < 1 || age_turns > kMemoryTurns) continue;
    const double start = gap.start_phase + age_turns;
    const double end = gap.end_phase + age_turns;
    if (std::max(std::abs(start - start_phase), std::abs(end - end_phase)) < tolerance_turns) {
      gap = {start_phase, end_phase, true};
      return length_turns - sweep_turns;
    }
    // This gap overlaps a known blind sector, so only the rest of it is packet loss.
    if (gap.has_recurred) {
      blind_turns +=
          std::max(0.0, std::min(end, end_phase) - std::max(start, start_phase) - sweep_turns);
    }
  }
  gaps_[next_] = {start_phase, end_phase};
  next_ = (next_ + 1) % gaps_.size();
  return blind_turns;
}

}  // namespace sightline::internal

#include "clients/simulator/scene.h"

#include <cmath>

namespace sightline::sim {

BeamTable Hdl64eBeams(double top_elevation_rad) {
  constexpr int kBlockLasers = 32;
  constexpr std::array<double, 8> kRotationShares = {-1, -0.55, 0.5, 0.9, -0.15, 0.25, -0.7, 0.65};
  BeamTable beams;
  for (int id = 0; id < 2 * kBlockLasers; ++id) {
    const bool upper = id < kBlockLasers;
    // Ids do not run in the order of height on a real unit either.
    const double height_share = id * 11 % kBlockLasers / (kBlockLasers - 1.0);
    beams[id] = {.elevation_rad = upper ? std::lerp(Radians(-8.33), top_elevation_rad, height_share)
                                        : Radians(std::lerp(-24.33, -8.83, height_share)),
                 .rotation_rad = Radians(upper ? 5.5 : 9) * kRotationShares[id % 8],
                 .range_correction_m = 0.7 + 0.02 * (id % 5),
                 .vertical_offset_m = upper ? 0.2 : 0.12,
                 .horizontal_offset_m = id % 2 == 0 ? 0.026 : -0.026};
  }
  return beams;
}

}  // namespace sightline::sim

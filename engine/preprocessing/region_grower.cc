#include "engine/preprocessing/region_grower.h"

#include <algorithm>
#include <cmath>

namespace sightline {

void RegionGrower::Group(const PlacedScan& scan, Clusters* clusters) {
  volume_of_cell_.assign(scan.cells(), kNoIndex);
  for (int cell = 0; cell < scan.cells(); ++cell) {
    if (scan.point_class[cell] != PointClass::kRaised) continue;
    const int volume = clusters->volume_of_cell[cell];
    if (!clusters->volumes[volume].noise) volume_of_cell_[cell] = volume;
  }
  regions_.Reset(static_cast<int>(clusters->volumes.size()));
  for (int column = 0, cell = 0; column < scan.columns(); ++column) {
    for (int slice = 0; slice < scan.slices; ++slice) {
      for (int ring = 0; ring < scan.rings; ++ring, ++cell) {
        if (volume_of_cell_[cell] != kNoIndex) GrowFrom(scan, column, ring, cell);
      }
    }
  }
  clusters->GatherSets(&regions_);
}

void RegionGrower::GrowFrom(const PlacedScan& scan, int column, int ring, int cell) {
  // On a surface met at 10 degrees, returns are this many times farther apart than the beams.
  constexpr float kGrazingStretch = 6;
  const int beams = options_.max_skipped_beams + 1;
  const float range_m = scan.range_m[cell];
  const float base_m = options_.max_distance_m;

  const float along_ring_m = base_m + kGrazingStretch * range_m * std::abs(scan.fan.step_rad);
  for (int other = column + 1; other <= column + beams; ++other) {
    const int beam = Wrap(other, scan.columns()) * scan.cells_per_column() + ring;
    if (JoinWithBeam(scan, cell, beam, along_ring_m, other >= scan.columns())) break;
  }
  const float along_column_m = base_m + 2 * range_m * scan.ring_step_rad;
  for (int other = ring + 1; other <= std::min(ring + beams, scan.rings - 1); ++other) {
    const int beam = column * scan.cells_per_column() + other;
    if (JoinWithBeam(scan, cell, beam, along_column_m, false)) break;
  }
}

bool RegionGrower::JoinWithBeam(const PlacedScan& scan, int cell, int beam, float reach_m,
                                bool across_seam) {
  bool joined = false;
  for (int other = beam; other < beam + scan.cells_per_column(); other += scan.rings) {
    if (volume_of_cell_[other] == kNoIndex) continue;
    const float squared_m2 = Square(scan.x[other] - scan.x[cell]) +
                             Square(scan.y[other] - scan.y[cell]) +
                             Square(scan.z[other] - scan.z[cell]);
    // A turn passes between the two sides of the seam, and what follows the vehicle keeps its
    // range.
    const bool follows =
        across_seam && std::abs(scan.range_m[other] - scan.range_m[cell]) < reach_m;
    if (squared_m2 > Square(reach_m) && !follows) continue;
    if (volume_of_cell_[other] != volume_of_cell_[cell]) {
      regions_.Join(volume_of_cell_[cell], volume_of_cell_[other]);
    }
    joined = true;
  }
  return joined;
}

}  // namespace sightline

#include "engine/frontend/clusters/region_grower.h"

#include <algorithm>
#include <cmath>

namespace sightline {

void RegionGrower::Group(const DeskewedScan& scan, const VolumeTable& table, Clusters* clusters) {
  volume_of_cell_.assign(scan.cells(), kNoIndex);
  for (int cell = 0; cell < scan.cells(); ++cell) {
    if (scan.point_class[cell] != PointClass::kRaised) continue;
    const int volume = table.volume_of_cell[cell];
    if (!table.is_noise[volume]) volume_of_cell_[cell] = volume;
  }
  in_canopy_.clear();
  for (const Volume& volume : table.volumes) in_canopy_.push_back(volume.bottom_m > canopy_from_m_);
  regions_.Reset(static_cast<int>(table.volumes.size()));
  for (int column = 0, cell = 0; column < scan.columns(); ++column) {
    for (int slice = 0; slice < scan.slices; ++slice) {
      for (int ring = 0; ring < scan.rings; ++ring, ++cell) {
        if (volume_of_cell_[cell] != kNoIndex) GrowFrom(scan, column, ring, cell);
      }
    }
  }
  clusters->AssignSets(table.volumes, table.is_noise, &regions_);
}

void RegionGrower::GrowFrom(const DeskewedScan& scan, int column, int ring, int cell) {
  // On a surface met at 10 degrees, returns are this many times farther apart than the beams.
  constexpr float kGrazingStretch = 6;
  const int beams = options_.max_skipped_beams + 1;
  const float range_m = scan.range_m[cell];
  const float base_m = options_.max_distance_m;

  const float along_ring_m = base_m + kGrazingStretch * range_m * scan.sweep.resolution_rad();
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

bool RegionGrower::JoinWithBeam(const DeskewedScan& scan, int cell, int beam, float reach_m,
                                bool across_seam) {
  bool joined = false;
  for (int other = beam; other < beam + scan.cells_per_column(); other += scan.rings) {
    if (volume_of_cell_[other] == kNoIndex) continue;
    if (in_canopy_[volume_of_cell_[other]] != in_canopy_[volume_of_cell_[cell]]) continue;
    const float squared_m2 = Square(scan.x[other] - scan.x[cell]) +
                             Square(scan.y[other] - scan.y[cell]) +
                             Square(scan.z[other] - scan.z[cell]);
    // The two sides of the seam are measured a whole turn apart. A vehicle that follows has moved
    // meanwhile, but kept its range.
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

#include "engine/frontend/sampling.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>
#include <vector>

namespace sightline {

void SampleSurfaces(const DeskewedScan& scan, const VolumeTable& table,
                    std::vector<SurfaceSample>* samples) {
  constexpr float kMaxSampleRangeM = 80;
  constexpr float kSpacingM = 0.2F;
  constexpr int kMaxStride = 8;
  samples->clear();
  for (int column = 0; column < scan.columns(); ++column) {
    // Every eighth column is sampled at all ranges. The others join in from the range at which the
    // gap would grow too wide without them.
    const int stride = 1 << std::countr_zero(static_cast<unsigned>(column | kMaxStride));
    const float first_m =
        stride == kMaxStride ? 0 : kSpacingM / (2 * stride * scan.sweep.resolution_rad());
    const int first_cell = column * scan.cells_per_column();
    for (int cell = first_cell; cell < first_cell + scan.rings; ++cell) {
      const float range_m = scan.range_m[cell];
      if (range_m <= first_m || range_m > kMaxSampleRangeM ||
          scan.point_class[cell] == PointClass::kDiscarded) {
        continue;
      }
      const bool raised = scan.point_class[cell] == PointClass::kRaised;
      samples->push_back({scan.x[cell], scan.y[cell], scan.z[cell],
                          raised ? table.volume_of_cell[cell] : kNoIndex});
    }
  }
}

// The lowest returns of each column are the nearest on the ground, wherever the rings begin. Those
// on a wall are left out, or a horizontal cut through a room would pass for its floor.
void SampleNearGround(const Scan& scan, std::vector<Vec3>* samples) {
  constexpr int kColumns = 240;
  constexpr double kOwnBodyM = 1.5;
  constexpr double kNearM = 25;
  constexpr double kRingGapM = 0.3;
  constexpr int kPerColumn = 12;
  constexpr double kOwnLaneM = 1.5;
  constexpr int kOwnLaneWeight = 4;
  samples->clear();
  for (int column = 0; column < scan.columns; column += std::max(scan.columns / kColumns, 1)) {
    std::optional<Vec3> last;
    for (int ring = 0, taken = 0; ring < scan.rings && taken < kPerColumn; ++ring) {
      const int cell = scan.CellAt(column, ring);
      const Vec3 point = {scan.x[cell], scan.y[cell], scan.z[cell]};
      const double range_m = Norm(point.xy());
      if (range_m < kOwnBodyM || range_m > kNearM || (last && Norm(point - *last) < kRingGapM))
        continue;
      if (last && std::abs(point.z - last->z) < range_m - Norm(last->xy())) {
        // A road is cambered, and the vehicle stands on its own lane only.
        samples->insert(samples->end(), std::abs(last->y) < kOwnLaneM ? kOwnLaneWeight : 1, *last);
        ++taken;
      }
      last = point;
    }
  }
}

}  // namespace sightline

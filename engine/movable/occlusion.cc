#include "engine/movable/occlusion.h"

#include <algorithm>

namespace sightline {

bool IsHiddenInColumn(const PlacedScan& scan, const Clusters& clusters, int column, float range_m,
                      float z) {
  constexpr float kInFrontM = 0.4F;
  // Glass and dark paint return nothing, and hide all the same.
  constexpr float kUnseenRimM = 0.3F;
  const float sensor_z = scan.fan.columns[column].z;
  for (const Volume& volume : clusters.InColumn(column)) {
    if (volume.range_m > range_m - kInFrontM) break;
    const float beam_m = sensor_z + (z - sensor_z) * volume.range_m / range_m - volume.ground_z;
    if (!volume.noise && beam_m < volume.top_m + kUnseenRimM &&
        beam_m > volume.bottom_m - kUnseenRimM) {
      return true;
    }
  }
  const auto ranges =
      std::span(scan.range_m).subspan(column * scan.cells_per_column(), scan.cells_per_column());
  return std::all_of(ranges.begin(), ranges.end(), [](float reach_m) { return reach_m == 0; });
}

bool IsOccupied(const PlacedScan& scan, const Clusters& clusters, Vec2 world, int own_cluster) {
  constexpr float kNearM = 0.35F;
  constexpr float kRoadUserTopM = 2;
  constexpr int kColumns = 3;
  const Vec2 point = world - scan.origin().xy();
  const int centre = scan.fan.ColumnAt(point.x, point.y);
  for (int column = centre - kColumns; column <= centre + kColumns; ++column) {
    for (const Volume& volume : clusters.InColumn(Wrap(column, scan.columns()))) {
      if (volume.cluster != own_cluster && volume.bottom_m < kRoadUserTopM &&
          Norm(Vec2{volume.x, volume.y} - point) < kNearM) {
        return true;
      }
    }
  }
  return false;
}

bool IsBoxHidden(const PlacedScan& scan, const Clusters& clusters, const Box& box, double world_z) {
  int hidden = 0;
  const std::array<Vec2, 4> corners = Corners(box);
  for (const Vec2& corner : {corners[0], corners[1], corners[2], corners[3], box.centre}) {
    const Vec2 point = 0.5 * (corner + box.centre) - scan.origin().xy();
    hidden += IsHiddenInColumn(scan, clusters, scan.fan.ColumnAt(point.x, point.y), Norm(point),
                               world_z - scan.origin().z)
                  ? 1
                  : 0;
  }
  return hidden >= 3;
}

}  // namespace sightline

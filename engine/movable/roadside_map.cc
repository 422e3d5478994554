#include "engine/movable/roadside_map.h"

#include <algorithm>
#include <utility>

namespace sightline {

RoadsideMap::RoadsideMap(const Raster& raster, int fused_scans)
    : raster_(raster), scans_(fused_scans) {}

void RoadsideMap::Clear() {
  for (std::vector<Vec2>& points : scans_) points.clear();
}

void RoadsideMap::BeginScan(const PlacedScan& scan) {
  raster_.TurnWith(scan.world_from_vehicle);
  marks_.assign(raster_.size(), Mark::kNone);
  remembered_.assign(raster_.size(), 0);
  std::rotate(scans_.begin(), scans_.end() - 1, scans_.end());
  scans_.front().clear();
  for (const std::vector<Vec2>& points : scans_) {
    for (const Vec2 point : points) {
      const Vec2 local = point - scan.origin().xy();
      const int cell = raster_.CellAt(local.x, local.y);
      if (cell != kNoIndex) marks_[cell] = Mark::kRoadside;
    }
  }
}

void RoadsideMap::Add(const PlacedScan& scan, const Clusters& clusters, const Cluster& cluster,
                      Mark mark) {
  constexpr float kMaxBottomM = 1.5F;
  for (const int index : clusters.MembersOf(cluster)) {
    const Volume& volume = clusters.volumes[index];
    const int cell = raster_.CellAt(volume.x, volume.y);
    if (cell == kNoIndex || volume.bottom_m > kMaxBottomM) continue;
    marks_[cell] = std::max(marks_[cell], mark);
    if (mark == Mark::kRoadside && std::exchange(remembered_[cell], 1) == 0) {
      scans_.front().push_back(scan.ToWorld(volume.x, volume.y));
    }
  }
}

float RoadsideMap::ShareOnRoadside(const Clusters& clusters, const Cluster& cluster) const {
  float points = 0;
  for (const int index : clusters.MembersOf(cluster)) {
    const Volume& volume = clusters.volumes[index];
    const int cell = raster_.CellAt(volume.x, volume.y);
    if (cell != kNoIndex && marks_[cell] == Mark::kRoadside) points += volume.points;
  }
  return points / cluster.points;
}

}  // namespace sightline

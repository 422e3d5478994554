#include "engine/movable/roadside_map.h"

#include <algorithm>
#include <cmath>

namespace sightline {

RoadsideMap::RoadsideMap(const Raster& raster, int fused_scans)
    : raster_(raster), scans_(fused_scans) {}

void RoadsideMap::Clear() {
  for (std::vector<Vec2>& points : scans_) points.clear();
}

void RoadsideMap::BeginScan(const PlacedScan& scan) {
  raster_.TurnWith(scan.world_from_vehicle);
  marks_.assign(raster_.size(), Mark::kNone);
  face_cm_.assign(raster_.size(), kNoFace);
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

uint16_t RoadsideMap::AsideCm(const Volume& volume) const {
  return static_cast<uint16_t>(100 * std::abs(raster_.Left(volume.x, volume.y)));
}

void RoadsideMap::Add(const PlacedScan& scan, const Clusters& clusters, const Cluster& cluster,
                      Mark mark) {
  constexpr float kMaxBottomM = 1.5F;
  for (const int index : clusters.MembersOf(cluster)) {
    const Volume& volume = clusters.volumes[index];
    const int cell = raster_.CellAt(volume.x, volume.y);
    if (cell == kNoIndex || volume.bottom_m > kMaxBottomM) continue;
    marks_[cell] = std::max(marks_[cell], mark);
    if (mark != Mark::kRoadside) continue;
    if (face_cm_[cell] == kNoFace) scans_.front().push_back(scan.ToWorld(volume.x, volume.y));
    face_cm_[cell] = std::min(face_cm_[cell], AsideCm(volume));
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

bool RoadsideMap::IsInLineWithRoadside(const Volume& volume) const {
  constexpr int kNoiseCm = 10;
  const int cell = raster_.CellAt(volume.x, volume.y);
  if (cell == kNoIndex) return false;
  for (int rows = -Raster::kBorder; rows <= Raster::kBorder; ++rows) {
    if (face_cm_[cell + rows * raster_.row_stride()] <= AsideCm(volume) + kNoiseCm) return true;
  }
  return false;
}

}  // namespace sightline

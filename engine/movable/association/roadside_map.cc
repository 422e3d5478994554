#include "engine/movable/association/roadside_map.h"

#include <algorithm>
#include <cmath>
#include <span>

namespace sightline {

RoadsideMap::RoadsideMap(const Raster& raster, int fused_scans)
    : raster_(raster), fused_scans_(fused_scans) {}

void RoadsideMap::BeginScan(const SensorFrame& frame, RoadsideHistory* history) {
  history->resize(fused_scans_);
  raster_.TurnWith(frame.world_from_vehicle);
  marks_.assign(raster_.size(), Mark::kNone);
  face_cm_.assign(raster_.size(), kNoFace);
  std::rotate(history->begin(), history->end() - 1, history->end());
  history->front().clear();
  for (const std::vector<Vec2>& points : *history) {
    for (const Vec2 point : points) {
      const Vec2 local = point - frame.origin().xy();
      const int cell = raster_.CellAt(local.x, local.y);
      if (cell != kNoIndex) marks_[cell] = Mark::kRoadside;
    }
  }
}

uint16_t RoadsideMap::AsideCm(const Volume& volume) const {
  return static_cast<uint16_t>(100 * std::abs(raster_.Left(volume.x, volume.y)));
}

void RoadsideMap::Add(const SensorFrame& frame, std::span<const int32_t> members, Mark mark,
                      RoadsideHistory* history) {
  constexpr float kMaxBottomM = 1.5F;
  for (const int index : members) {
    const Volume& volume = frame.volumes[index];
    const int cell = raster_.CellAt(volume.x, volume.y);
    if (cell == kNoIndex || volume.bottom_m > kMaxBottomM) continue;
    marks_[cell] = std::max(marks_[cell], mark);
    if (mark != Mark::kRoadside) continue;
    if (face_cm_[cell] == kNoFace) history->front().push_back(frame.ToWorld(volume.x, volume.y));
    face_cm_[cell] = std::min(face_cm_[cell], AsideCm(volume));
  }
}

float RoadsideMap::ShareOnRoadside(std::span<const Volume> volumes,
                                   std::span<const int32_t> members) const {
  float on_roadside = 0;
  int points = 0;
  for (const int index : members) {
    const Volume& volume = volumes[index];
    const int cell = raster_.CellAt(volume.x, volume.y);
    if (cell != kNoIndex && marks_[cell] == Mark::kRoadside) on_roadside += volume.points;
    points += volume.points;
  }
  return on_roadside / points;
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

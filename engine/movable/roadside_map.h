#ifndef SIGHTLINE_ENGINE_MOVABLE_ROADSIDE_MAP_H_
#define SIGHTLINE_ENGINE_MOVABLE_ROADSIDE_MAP_H_

#include <cstdint>
#include <vector>

#include "engine/core/clusters.h"
#include "engine/core/placed_scan.h"
#include "engine/core/raster.h"

namespace sightline {

// What stands still around the vehicle: the roadside of the last scans, brought into the present
// raster by the poses, and this scan's other obstacles.
class RoadsideMap {
 public:
  enum class Mark : uint8_t { kNone, kObstacle, kRoadside };

  RoadsideMap(const Raster& raster, int fused_scans);

  void Clear();
  // Drops the oldest scan, and marks the roadside of the others.
  void BeginScan(const PlacedScan& scan);
  // Marks the cells in which the cluster reaches down to where road users are.
  void Add(const PlacedScan& scan, const Clusters& clusters, const Cluster& cluster, Mark mark);

  // Of the cluster's returns.
  float ShareOnRoadside(const Clusters& clusters, const Cluster& cluster) const;
  // Whether it is as far out as this scan's roadside in its cell, or a few cells ahead or behind.
  bool IsInLineWithRoadside(const Volume& volume) const;

  const Raster& raster() const { return raster_; }
  Mark At(int row, int column) const { return marks_[raster_.Cell(row, column)]; }

 private:
  static constexpr uint16_t kNoFace = UINT16_MAX;

  uint16_t AsideCm(const Volume& volume) const;

  Raster raster_;
  std::vector<Mark> marks_;
  // By cell: how far to the side this scan's roadside begins, more finely than the cells tell.
  std::vector<uint16_t> face_cm_;
  // A world position in each roadside cell, newest scan first. Cells would blur with every move.
  std::vector<std::vector<Vec2>> scans_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_ROADSIDE_MAP_H_

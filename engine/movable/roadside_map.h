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

  const Raster& raster() const { return raster_; }
  Mark At(int row, int column) const { return marks_[raster_.Cell(row, column)]; }

 private:
  Raster raster_;
  std::vector<Mark> marks_;
  std::vector<uint8_t> remembered_;  // By cell: 1 if this scan has a point of it in `scans_`.
  // A world position in each roadside cell, newest scan first. Cells would blur with every move.
  std::vector<std::vector<Vec2>> scans_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_ROADSIDE_MAP_H_

#ifndef SIGHTLINE_ENGINE_MOVABLE_OCCLUSION_H_
#define SIGHTLINE_ENGINE_MOVABLE_OCCLUSION_H_

#include "engine/core/clusters.h"
#include "engine/core/placed_scan.h"

namespace sightline {

// Whether, in one column, something stands between the sensor and the point at `range_m` and `z`
// of the local frame. A column without any return is blind, and hides everything.
bool IsHiddenInColumn(const PlacedScan& scan, const Clusters& clusters, int column, float range_m,
                      float z);

// Whether a cluster other than `own_cluster` has returns at a point of the world frame.
bool IsOccupied(const PlacedScan& scan, const Clusters& clusters, Vec2 world, int own_cluster);

// Whether most of a box of the world frame is hidden at height `world_z`.
bool IsBoxHidden(const PlacedScan& scan, const Clusters& clusters, const Box& box, double world_z);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_OCCLUSION_H_

#ifndef SIGHTLINE_ENGINE_CORE_CLUSTERS_H_
#define SIGHTLINE_ENGINE_CORE_CLUSTERS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/disjoint_sets.h"
#include "engine/core/geometry.h"
#include "engine/core/point_class.h"
#include "engine/core/time.h"

namespace sightline {

inline constexpr int32_t kNoIndex = -1;

// Raised returns of one column that lie above each other, in the scan's local frame.
struct Volume {
  float x = 0;  // The mean of its returns.
  float y = 0;
  float range_m = 0;
  float ground_z = 0;
  float bottom_m = 0;  // Over the ground.
  float top_m = 0;
  int32_t cluster = kNoIndex;  // kNoIndex for noise.
  uint16_t column = 0;
  uint16_t points = 0;
  bool weak = false;  // Every return is faint.
  bool noise = false;
  bool moved_in = false;  // It has entered its place; set with the motion classes.
};

// A confirmed track as the next scan's preprocessing sees it.
struct TrackedBox {
  Box BoxAt(TimeNs when) const {
    Box moved = box;
    moved.centre = box.centre + ToSeconds(when - time) * velocity_mps;
    return moved;
  }

  uint64_t track_id = 0;
  TimeNs time = 0;
  Box box;  // In the world frame.
  double height_m = 0;
  Vec2 velocity_mps;
  double trail_m = 0;   // How far behind the box it may have marked the grid before it was known.
  double margin_m = 0;  // How far outside the box its returns may fall.
};

struct Cluster {
  // The grid takes no obstacle from such a cluster, so it must be published as an object.
  bool kept_out_of_grid() const { return motion == MotionClass::kMovable || box != kNoIndex; }

  int first_member = 0;
  int member_count = 0;
  int points = 0;
  MotionClass motion = MotionClass::kStationary;
  // Of its returns, the shares in space that it has moved into, and in space long occupied.
  float entered_share = 0;
  float settled_share = 0;
  int32_t box = kNoIndex;  // The TrackedBox that it fills.
  bool trackable = true;   // If not, it starts no track.
};

// The raised returns of one scan, compressed to volumes and grouped.
struct Clusters {
  std::span<const Volume> InColumn(int column) const {
    return {volumes.data() + column_start[column], volumes.data() + column_start[column + 1]};
  }
  // Indices into `volumes`, ascending.
  std::span<const int32_t> MembersOf(const Cluster& cluster) const {
    return {members.data() + cluster.first_member, static_cast<size_t>(cluster.member_count)};
  }

  // Rebuilds `clusters` and `members` from each volume's `cluster`, which is below `count`.
  // Clusters that were there keep their other fields, and may come out empty.
  void Gather(int count);
  // Makes a new cluster of each set of volumes. Noise must have been joined with nothing.
  void GatherSets(DisjointSets* sets);

  std::vector<Volume> volumes;          // By column, then by range.
  std::vector<int32_t> column_start;    // One more than there are columns.
  std::vector<int32_t> volume_of_cell;  // Valid for the raised cells of the scan.
  std::vector<Cluster> clusters;
  std::vector<int32_t> members;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_CLUSTERS_H_

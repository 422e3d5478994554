#include "engine/preprocessing/track_claims.h"

#include <algorithm>

namespace sightline {

void TrackClaims::Regroup(const PlacedScan& scan, std::span<const TrackedBox> boxes,
                          const ConsistencyGrid& grid, Clusters* clusters) {
  if (boxes.empty()) return;
  const int plain_count = static_cast<int>(clusters->clusters.size());
  const int box_count = static_cast<int>(boxes.size());
  claims_.assign(clusters->volumes.size(), {});
  touched_.assign(plain_count, 0);
  points_in_box_.resize(box_count);
  for (int box = 0; box < box_count; ++box) ClaimVolumes(scan, boxes[box], box, grid, *clusters);
  for (int index = 0; index < plain_count; ++index) {
    if (touched_[index] != 0) Reassign(clusters->clusters[index], plain_count, grid, clusters);
  }
  clusters->Gather(plain_count + box_count);
  for (int box = 0; box < box_count; ++box) clusters->clusters[plain_count + box].box = box;
}

void TrackClaims::ClaimVolumes(const PlacedScan& scan, const TrackedBox& tracked, int box,
                               const ConsistencyGrid& grid, const Clusters& clusters) {
  // What has stood still is the track's only within its box, never in the margin.
  constexpr float kSettledMarginM = 0.1F;
  constexpr float kHeadroomM = 0.5F;
  const Box at_end = tracked.BoxAt(scan.time);
  const Vec2 centre = at_end.centre - scan.origin().xy();
  const Vec2 axis = Direction(at_end.heading_rad);
  const double radius_m = std::hypot(at_end.length_m, at_end.width_m) / 2 + tracked.margin_m;
  for (int column = 0; column < scan.columns(); ++column) {
    const ColumnPose& pose = scan.fan.columns[column];
    const Vec2 then = centre + pose.time_s * tracked.velocity_mps;
    const Vec2 beam = {pose.direction_x, pose.direction_y};
    const Vec2 to_box = then - Vec2{pose.x, pose.y};
    if (std::abs(Cross(beam, to_box)) > radius_m || Dot(beam, to_box) < -radius_m) continue;
    for (int index = clusters.column_start[column]; index < clusters.column_start[column + 1];
         ++index) {
      const Volume& volume = clusters.volumes[index];
      const Vec2 offset = Vec2{volume.x, volume.y} - then;
      const float outside_m = std::max(std::abs(Dot(axis, offset)) - at_end.length_m / 2,
                                       std::abs(Cross(axis, offset)) - at_end.width_m / 2);
      if (outside_m > tracked.margin_m || volume.noise ||
          volume.bottom_m > tracked.height_m + kHeadroomM ||
          (outside_m > kSettledMarginM && grid.IsSettled(volume))) {
        continue;
      }
      Claim& claim = claims_[index];
      if (claim.box == kNoIndex || outside_m < claim.outside_m) claim = {box, outside_m};
      touched_[volume.cluster] = 1;
    }
  }
}

void TrackClaims::Reassign(const Cluster& cluster, int first_box_cluster,
                           const ConsistencyGrid& grid, Clusters* clusters) {
  // More than these shares of a cluster are a second thing, not stray returns of the first.
  constexpr float kSecondTrackShare = 0.05F;
  constexpr float kSettledShare = 0.15F;
  // A cluster that only brushes a box is not the track's.
  constexpr float kMinClaimedShare = 0.25F;
  std::fill(points_in_box_.begin(), points_in_box_.end(), 0);
  int claimed = 0;
  int settled = 0;
  int claimed_unsettled = 0;
  for (const int index : clusters->MembersOf(cluster)) {
    const Volume& volume = clusters->volumes[index];
    const bool is_settled = grid.IsSettled(volume);
    if (claims_[index].box != kNoIndex) {
      points_in_box_[claims_[index].box] += volume.points;
      claimed += volume.points;
      claimed_unsettled += is_settled ? 0 : volume.points;
    } else if (is_settled) {
      settled += volume.points;
    }
  }
  const auto main_box = std::max_element(points_in_box_.begin(), points_in_box_.end());
  const bool leans_on_wall = settled > kSettledShare * cluster.points;
  if (leans_on_wall && 2 * claimed_unsettled < claimed) return;  // The box lies over the wall.
  const bool cut = leans_on_wall || claimed - *main_box > kSecondTrackShare * cluster.points ||
                   claimed < kMinClaimedShare * cluster.points;
  for (const int index : clusters->MembersOf(cluster)) {
    const int box = cut ? claims_[index].box : main_box - points_in_box_.begin();
    if (box != kNoIndex) clusters->volumes[index].cluster = first_box_cluster + box;
  }
}

}  // namespace sightline

#include "engine/preprocessing/track_claims.h"

#include <algorithm>

#include "engine/core/vehicle.h"

namespace sightline {
namespace {

constexpr float kHeadroomM = 0.7F;
constexpr double kSwingShare = 0.16;
constexpr double kLingerS = 0.9;

}  // namespace

void TrackClaims::Locate(const PlacedScan& scan, std::span<const TrackedBox> boxes,
                         const Clusters& clusters) {
  boxes_.clear();
  places_.assign(clusters.volumes.size(), {});
  touched_.assign(clusters.clusters.size(), 0);
  for (const TrackedBox& tracked : boxes) {
    const Box box = tracked.BoxAt(scan.time);
    boxes_.push_back({box.centre - scan.origin().xy(),
                      Direction(box.heading_rad),
                      {box.length_m / 2, box.width_m / 2},
                      tracked.height_m,
                      Norm(tracked.velocity_mps) * kLingerS < box.length_m});
    LocateNear(scan, tracked, clusters);
  }
}

void TrackClaims::LocateNear(const PlacedScan& scan, const TrackedBox& tracked,
                             const Clusters& clusters) {
  const LocalBox& box = boxes_.back();
  const double radius_m = Norm(box.half_size_m) + tracked.margin_m;
  const double step_rad = std::abs(scan.fan.step_rad);
  const double travel_m = 2 * MaxTravel(-scan.fan.columns.front().time_s) / scan.columns();
  for (int column = 0; column < scan.columns(); ++column) {
    const ColumnPose& pose = scan.fan.columns[column];
    const Vec2 centre = box.centre + pose.time_s * tracked.velocity_mps;
    const Vec2 beam = {pose.direction_x, pose.direction_y};
    const Vec2 to_box = centre - Vec2{pose.x, pose.y};
    const double miss_m = std::max(std::abs(Cross(beam, to_box)), -Dot(beam, to_box)) - radius_m;
    if (miss_m > 0) {
      // From one column to the next the beam comes no nearer than this, however the two move.
      const double approach_m = 2 * step_rad * (std::abs(to_box.x) + std::abs(to_box.y)) + travel_m;
      column += static_cast<int>(miss_m / approach_m);
      continue;
    }
    for (int index = clusters.column_start[column]; index < clusters.column_start[column + 1];
         ++index) {
      const Volume& volume = clusters.volumes[index];
      const Vec2 offset = Vec2{volume.x, volume.y} - centre;
      const float outside_m = std::max(std::abs(Dot(box.axis, offset)) - box.half_size_m.x,
                                       std::abs(Cross(box.axis, offset)) - box.half_size_m.y);
      if (outside_m > tracked.margin_m || outside_m >= places_[index].outside_m || volume.noise ||
          volume.bottom_m > box.height_m + kHeadroomM) {
        continue;
      }
      places_[index] = {static_cast<int32_t>(boxes_.size()) - 1, outside_m};
      touched_[volume.cluster] = 1;
    }
  }
}

void TrackClaims::Regroup(std::span<const CellState> states, Clusters* clusters) {
  if (boxes_.empty()) return;
  const int plain_count = static_cast<int>(clusters->clusters.size());
  const int box_count = static_cast<int>(boxes_.size());
  for (int index = 0; index < plain_count; ++index) {
    if (touched_[index] != 0) Reassign(clusters->clusters[index], plain_count, states, clusters);
  }
  clusters->clusters.resize(plain_count + box_count);
  for (int box = 0; box < box_count; ++box) clusters->clusters[plain_count + box].box = box;
}

// Only what has moved may reach beyond the box. Otherwise a track would feed on the hedge that it
// passes.
int TrackClaims::OwnerOf(const Volume& volume, const Place& place, CellState state) const {
  if (place.box == kNoIndex || HasMoved(state)) return place.box;
  if (state == CellState::kSettled && !boxes_[place.box].lingers) return kNoIndex;
  // A vehicle that turns swings its ends out of the box that was predicted.
  const bool swung = state != CellState::kSettled &&
                     place.outside_m < kSwingShare * boxes_[place.box].half_size_m.x;
  const bool fits =
      (place.outside_m < kSkinM || swung) && volume.top_m < boxes_[place.box].height_m + kHeadroomM;
  return fits ? place.box : kNoIndex;
}

void TrackClaims::Reassign(const Cluster& cluster, int first_box_cluster,
                           std::span<const CellState> states, Clusters* clusters) {
  // More than this share of a cluster is a second thing, not stray returns of the first.
  constexpr float kStrayShare = 0.08F;
  constexpr float kInLineM = 0.4F;
  constexpr float kMaxWidthM = 3;
  points_in_box_.assign(boxes_.size(), 0);
  int owned = 0;
  int owned_and_settled = 0;
  for (const int index : clusters->MembersOf(cluster)) {
    const Volume& volume = clusters->volumes[index];
    const int box = OwnerOf(volume, places_[index], states[index]);
    if (box == kNoIndex) continue;
    points_in_box_[box] += volume.points;
    owned += volume.points;
    owned_and_settled += states[index] == CellState::kSettled ? volume.points : 0;
  }
  if (owned == 0) return;
  const int main =
      std::max_element(points_in_box_.begin(), points_in_box_.end()) - points_in_box_.begin();

  // More of a vehicle may come into view ahead of its box or behind it, but not beside it.
  const LocalBox& box = boxes_[main];
  int foreign = 0;
  for (const int index : clusters->MembersOf(cluster)) {
    const Volume& volume = clusters->volumes[index];
    if (OwnerOf(volume, places_[index], states[index]) != kNoIndex) continue;
    const double aside_m = std::abs(Cross(box.axis, Vec2{volume.x, volume.y} - box.centre));
    const bool in_line =
        aside_m < box.half_size_m.y + kInLineM && volume.top_m < box.height_m + kHeadroomM;
    const bool same_body = HasMoved(states[index]) && aside_m + box.half_size_m.y < kMaxWidthM;
    if (states[index] == CellState::kSettled || !(in_line || same_body)) {
      foreign += volume.points;
    }
  }
  if (foreign > owned && 2 * owned_and_settled > owned) return;  // The box lies over a wall.
  const bool cut = foreign + owned - points_in_box_[main] > kStrayShare * cluster.points;
  for (const int index : clusters->MembersOf(cluster)) {
    Volume& volume = clusters->volumes[index];
    const bool whole = !cut || (owned > foreign && places_[index].box == main && IsInBox(index));
    const int owner = whole ? main : OwnerOf(volume, places_[index], states[index]);
    if (owner != kNoIndex) volume.cluster = first_box_cluster + owner;
  }
}

}  // namespace sightline

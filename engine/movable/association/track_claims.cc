#include "engine/movable/association/track_claims.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/check.h"

namespace sightline {
namespace {

// A volume this near to a box counts as within it.
constexpr float kSkinM = 0.15F;
// A track may claim what is this much higher than its box.
constexpr float kHeadroomM = 0.7F;

}  // namespace

std::span<const uint8_t> TrackClaims::Gate(const SensorFrame& frame,
                                           std::span<const TrackedBox> boxes) {
  constexpr double kLingerS = 0.9;
  boxes_.clear();
  nearest_.assign(frame.volumes.size(), {});
  in_box_.assign(frame.volumes.size(), 0);
  touched_.assign(frame.clusters.size(), 0);
  for (const TrackedBox& tracked : boxes) {
    const Box box = tracked.BoxAt(frame.time);
    boxes_.push_back({box.centre - frame.origin().xy(),
                      Direction(box.heading_rad),
                      {box.length_m / 2, box.width_m / 2},
                      tracked.height_m,
                      Norm(tracked.velocity_mps) * kLingerS < box.length_m});
    GateNewestBox(frame, tracked);
  }
  return in_box_;
}

// Each volume is compared with the box as it was at the volume's own time.
void TrackClaims::GateNewestBox(const SensorFrame& frame, const TrackedBox& tracked) {
  const LocalBox& box = boxes_.back();
  frame.visibility->FindVolumesToward(
      {box.centre, tracked.velocity_mps, Norm(box.half_size_m) + tracked.margin_m}, &ranges_);
  for (const VolumeRange& range : ranges_) {
    for (int index = range.first; index < range.end; ++index) {
      const Volume& volume = frame.volumes[index];
      const Vec2 offset =
          Vec2{volume.x, volume.y} - (box.centre + volume.time_s * tracked.velocity_mps);
      const float outside_m = std::max(std::abs(Dot(box.axis, offset)) - box.half_size_m.x,
                                       std::abs(Cross(box.axis, offset)) - box.half_size_m.y);
      if (outside_m > tracked.margin_m || outside_m >= nearest_[index].outside_m ||
          frame.clusters.IsNoise(index) || volume.bottom_m > box.height_m + kHeadroomM) {
        continue;
      }
      nearest_[index] = {static_cast<int32_t>(boxes_.size()) - 1, outside_m};
      in_box_[index] = outside_m < kSkinM;
      touched_[frame.clusters.ClusterOf(index)] = 1;
    }
  }
}

void TrackClaims::Claim(const SensorFrame& frame, std::span<const CellState> states,
                        std::vector<int32_t>* cluster_of_volume) {
  SIGHTLINE_CHECK(nearest_.size() == frame.volumes.size());  // Gate has seen this frame.
  SIGHTLINE_CHECK(states.size() == frame.volumes.size());
  const std::span<const int32_t> unclaimed = frame.clusters.cluster_of_volume();
  cluster_of_volume->assign(unclaimed.begin(), unclaimed.end());
  for (int cluster = 0; cluster < frame.clusters.size(); ++cluster) {
    if (touched_[cluster] != 0) ClaimFrom(cluster, frame, states, cluster_of_volume);
  }
}

int TrackClaims::OwnerOf(const Volume& volume, const NearestBox& nearest, CellState state) const {
  // A vehicle that turns swings its ends out of the predicted box, by this share of half its
  // length.
  constexpr double kSwingShare = 0.16;
  if (nearest.box == kNoIndex || HasMoved(state)) return nearest.box;
  const LocalBox& box = boxes_[nearest.box];
  if (state == CellState::kSettled && !box.lingers) return kNoIndex;
  const bool swung =
      state != CellState::kSettled && nearest.outside_m < kSwingShare * box.half_size_m.x;
  const bool fits =
      (nearest.outside_m < kSkinM || swung) && volume.top_m < box.height_m + kHeadroomM;
  return fits ? nearest.box : kNoIndex;
}

// The main box is the one that owns most of the cluster. It takes all of the cluster, unless too
// much belongs to other boxes or is foreign: settled, or beside the box.
void TrackClaims::ClaimFrom(int cluster, const SensorFrame& frame,
                            std::span<const CellState> states,
                            std::vector<int32_t>* cluster_of_volume) {
  // More than this share of a cluster is a second thing, not stray returns of the first.
  constexpr float kStrayShare = 0.08F;
  constexpr float kInLineM = 0.4F;
  constexpr float kMaxWidthM = 3;
  const std::span<const int32_t> members = frame.clusters.MembersOf(cluster);
  const auto owner_of = [&](int index) {
    return OwnerOf(frame.volumes[index], nearest_[index], states[index]);
  };

  points_in_box_.assign(boxes_.size(), 0);
  int owned = 0;
  int owned_and_settled = 0;
  for (const int index : members) {
    const int box = owner_of(index);
    if (box == kNoIndex) continue;
    const int points = frame.volumes[index].points;
    points_in_box_[box] += points;
    owned += points;
    owned_and_settled += states[index] == CellState::kSettled ? points : 0;
  }
  if (owned == 0) return;
  const int main =
      std::max_element(points_in_box_.begin(), points_in_box_.end()) - points_in_box_.begin();

  // More of a vehicle may come into view ahead of its box or behind it, but not beside it.
  const LocalBox& box = boxes_[main];
  int foreign = 0;
  for (const int index : members) {
    if (owner_of(index) != kNoIndex) continue;
    const Volume& volume = frame.volumes[index];
    const double aside_m = std::abs(Cross(box.axis, Vec2{volume.x, volume.y} - box.centre));
    const bool in_line =
        aside_m < box.half_size_m.y + kInLineM && volume.top_m < box.height_m + kHeadroomM;
    // Together with the box, it would be no wider than a vehicle.
    const bool same_body = HasMoved(states[index]) && aside_m + box.half_size_m.y < kMaxWidthM;
    if (states[index] == CellState::kSettled || !(in_line || same_body)) foreign += volume.points;
  }
  if (foreign > owned && 2 * owned_and_settled > owned) return;  // The box lies over a wall.

  const bool cut =
      foreign + owned - points_in_box_[main] > kStrayShare * frame.clusters.PointsOf(cluster);
  for (const int index : members) {
    const bool in_main_box = nearest_[index].box == main && in_box_[index] != 0;
    // If the cluster is cut, each volume goes to its own box, or to none. A main box that holds
    // most of the cluster also keeps all that lies within it.
    const int owner = !cut || (owned > foreign && in_main_box) ? main : owner_of(index);
    if (owner != kNoIndex) (*cluster_of_volume)[index] = frame.clusters.size() + owner;
  }
}

}  // namespace sightline

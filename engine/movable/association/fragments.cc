#include "engine/movable/association/fragments.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

namespace sightline {
namespace {

// Whether the middle of `second` lies within `first`, where the lead sensor of `first` sees only
// one object.
bool IsDoubleOf(const TrackEntry& second, const TrackEntry& first) {
  if (second.lead_sensor == first.lead_sensor || first.lead_sensor == kNoIndex) return false;
  const int lead_bit = 1 << first.lead_sensor;
  if ((first.measured_by & lead_bit) == 0 || (second.measured_by & lead_bit) != 0) return false;
  const Box box = first.track.BoxAt(second.track.time());
  const Vec2 offset = second.track.SeenBoxAt(second.track.time()).centre - box.centre;
  const Vec2 axis = Direction(box.heading_rad);
  return std::abs(Dot(axis, offset)) < box.length_m / 2 &&
         std::abs(Cross(axis, offset)) < box.width_m / 2;
}

// Whether `part` is a piece of the vehicle that `whole` follows: it moves with it, in its line,
// and closer than any driver would follow.
bool IsFragmentOf(const Track& part, const Track& whole) {
  const double speed_mps = whole.speed().mps;
  if (part.life().updates() < 3 ||
      Norm(part.velocity() - whole.velocity()) > 0.8 + 0.1 * speed_mps) {
    return false;
  }
  const Box box = whole.SeenBoxAt(whole.time());
  const Box piece = part.SeenBoxAt(whole.time());
  const Vec2 axis = Direction(box.heading_rad);
  const Vec2 offset = piece.centre - box.centre;
  const Box assumed = whole.BoxAt(whole.time());
  if (std::abs(Cross(axis, piece.centre - assumed.centre)) > assumed.width_m / 2 + 0.2)
    return false;
  const double gap_m = std::abs(Dot(axis, offset)) - (box.length_m + piece.length_m) / 2;
  // Walkers and cyclists keep no distance, so they merge only if they overlap.
  if (whole.object_class() < ObjectClass::kCar) return gap_m < -0.1;
  // Across a gap, the two must add up to no more than a car, or if both are tall, a truck.
  const bool tall = std::min(whole.height_m(), part.height_m()) > 2.1;
  const double joint_length_m = box.length_m + gap_m + piece.length_m;
  return gap_m < std::min(0.5 + 0.25 * speed_mps, 3.5) &&
         (gap_m < 0 || joint_length_m < (tall ? 26 : 5.8));
}

}  // namespace

void DropDoubleTracks(std::vector<TrackEntry>* tracks, std::span<ObjectMotion> motion_of_cluster) {
  for (int index = 0; index < tracks->size(); ++index) {
    const LifeCycle& life = (*tracks)[index].track.life();
    if (!life.confirmed() || life.ended()) continue;
    for (int other = 0; other < tracks->size(); ++other) {
      const TrackEntry& kept = (*tracks)[index];
      const TrackEntry& second = (*tracks)[other];
      if (!IsDoubleOf(second, kept) || (other < index && second.track.life().confirmed())) continue;
      if (second.cluster != kNoIndex)
        motion_of_cluster[second.cluster] = kept.track.life().motion();
      tracks->erase(tracks->begin() + other);
      if (other < index) --index;
      --other;
    }
  }
}

void MergeFragmentTracks(std::vector<TrackEntry>* tracks,
                         std::span<ObjectMotion> motion_of_cluster) {
  for (int index = 0; index < tracks->size(); ++index) {
    const LifeCycle& life = (*tracks)[index].track.life();
    if (life.motion() != ObjectMotion::kMoving || life.ended()) continue;
    for (int other = 0; other < tracks->size(); ++other) {
      Track& whole = (*tracks)[index].track;
      const TrackEntry& part = (*tracks)[other];
      if (other == index || (other < index && part.track.life().confirmed()) ||
          !IsFragmentOf(part.track, whole)) {
        continue;
      }
      if (part.cluster != kNoIndex) {
        whole.Absorb(part.track);
        motion_of_cluster[part.cluster] = ObjectMotion::kMoving;
      }
      tracks->erase(tracks->begin() + other);
      if (other < index) --index;
      --other;
    }
  }
}

}  // namespace sightline

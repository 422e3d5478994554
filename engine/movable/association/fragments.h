#ifndef SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_FRAGMENTS_H_
#define SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_FRAGMENTS_H_

#include <span>
#include <vector>

#include "engine/movable/tracks/track_entry.h"

namespace sightline {

// Merges tracks that follow parts of one vehicle, such as the cab and the trailer of a truck. The
// older track keeps its id and takes in the other's box, and the other is removed. The cluster of
// the removed track becomes kMoving in `motion_of_cluster`.
void MergeFragmentTracks(std::vector<TrackEntry>* tracks,
                         std::span<ObjectMotion> motion_of_cluster);

// Two sensors see an object from different sides, and one may fail to match its view with the
// other's track. Of two tracks in one place, this keeps the older confirmed one.
void DropDoubleTracks(std::vector<TrackEntry>* tracks, std::span<ObjectMotion> motion_of_cluster);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_FRAGMENTS_H_

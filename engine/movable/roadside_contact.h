#ifndef SIGHTLINE_ENGINE_MOVABLE_ROADSIDE_CONTACT_H_
#define SIGHTLINE_ENGINE_MOVABLE_ROADSIDE_CONTACT_H_

#include "engine/core/clusters.h"
#include "engine/movable/roadside_map.h"

// Parts a vehicle from a barrier that it is too close to for the cells. Shape cannot do that, since
// a bonnet is as high as a barrier, but only the vehicle has moved in. Both functions gather the
// clusters again if they change them.

namespace sightline {

// Makes a movable cluster of every body that has moved in as part of a stationary one.
void DetachMovers(Clusters* clusters);

// Takes from the tracks' clusters what is in line with the roadside and could be part of it.
// Otherwise a box would grow over the barrier that its vehicle uncovers.
void ReturnRoadside(const RoadsideMap& roadside, Clusters* clusters);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_ROADSIDE_CONTACT_H_

#ifndef SIGHTLINE_ENGINE_MOVABLE_HYPOTHESIS_H_
#define SIGHTLINE_ENGINE_MOVABLE_HYPOTHESIS_H_

#include <array>
#include <cstdint>
#include <vector>

#include "engine/core/clusters.h"
#include "engine/core/geometry.h"
#include "engine/movable/shape_fit.h"

namespace sightline {

// The leftmost or rightmost return of a cluster, as the sensor sees it.
struct SilhouetteEnd {
  Vec2 point;
  Vec2 outward;         // A unit vector across the beam, away from the cluster.
  bool hidden = false;  // Something nearer, or a blind sector, may conceal more of the object.
};

// A cluster that may be a road user, in the world frame at one instant.
struct Hypothesis {
  TimeNs time = 0;
  Vec2 sensor;
  double column_step_rad = 0;

  std::vector<Vec2> contour;  // The nearest return of each column.
  std::vector<Vec2> outline;  // The convex hull; it may have fewer than three vertices.
  Vec2 middle;                // The mean of the contour.
  double radius_m = 0;        // Around the middle, to the farthest vertex.
  ShapeFit fit;
  std::array<SilhouetteEnd, 2> ends;

  double ground_z = 0;
  double height_m = 0;
  bool top_seen = false;  // False if it reaches the top ring.

  int cluster = kNoIndex;
  int points = 0;
  bool kept_out_of_grid = false;
  bool trackable = true;
  float entered_share = 0;
  float settled_share = 0;
  uint64_t claimed_by = 0;  // The track whose box it fills, or 0.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_HYPOTHESIS_H_

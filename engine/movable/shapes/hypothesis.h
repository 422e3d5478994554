#ifndef SIGHTLINE_ENGINE_MOVABLE_SHAPES_HYPOTHESIS_H_
#define SIGHTLINE_ENGINE_MOVABLE_SHAPES_HYPOTHESIS_H_

#include <array>
#include <cstdint>
#include <vector>

#include "engine/core/frame/volume.h"
#include "engine/core/geometry.h"
#include "engine/core/time.h"
#include "engine/movable/shapes/shape_fit.h"

namespace sightline {

// The leftmost or rightmost return of a cluster, as the sensor sees it.
struct SilhouetteEnd {
  Vec2 point;
  Vec2 outward;         // A unit vector across the beam, away from the cluster.
  bool hidden = false;  // Something nearer, or a blind sector, may conceal more of the object.
};

// An object hypothesis: a cluster that may be a road user, as an outline in the world frame at one
// instant. It is the tracker's measurement.
struct Hypothesis {
  TimeNs time = 0;
  Vec2 sensor;
  double resolution_rad = 0;  // The horizontal angle between neighbouring beams.

  std::vector<Vec2> contour;  // The nearest return in each direction.
  std::vector<Vec2> outline;  // The convex hull; it may have fewer than three vertices.
  Vec2 middle;                // The mean of the contour.
  double radius_m = 0;        // Around the middle, to the farthest vertex.
  ShapeFit fit;
  std::array<SilhouetteEnd, 2> ends;

  double ground_z = 0;
  double height_m = 0;
  bool top_seen = false;  // False if it reaches the top of the sensor's view.

  int cluster = kNoIndex;
  int points = 0;
  // These four are from its ClusterLabel.
  bool kept_out_of_grid = false;
  bool trackable = true;
  float entered_share = 0;
  float settled_share = 0;
  uint64_t claimed_by = 0;  // The track whose box it fills, or 0.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_SHAPES_HYPOTHESIS_H_

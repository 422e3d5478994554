#ifndef SIGHTLINE_ENGINE_EGO_MAP_ALIGNER_H_
#define SIGHTLINE_ENGINE_EGO_MAP_ALIGNER_H_

#include <span>
#include <vector>

#include "engine/core/pose.h"
#include "engine/ego/surface_map.h"

namespace sightline {

// A return in a scan's local frame.
struct MapPoint {
  Vec3 position;
  bool ground = false;
};

// Scan-to-map registration: point-to-plane ICP by Gauss-Newton, with a Geman-McClure weight whose
// scale narrows as the fit settles.
//
// If too few surfaces face some horizontal direction, as along a tunnel, the problem is degenerate
// there. The fit is then repeated with that direction held fixed.
class MapAligner {
 public:
  struct Alignment {
    Pose correction;  // Of the local frame, about its origin.
    // The surfaces left the motion free in some direction. There the correction is zero.
    bool unsure = false;
  };

  Alignment Align(std::span<const MapPoint> points, const Vec3& origin, const Pose& guess,
                  SurfaceMap* map);

 private:
  // The first `count` of two directions at a right angle, along which nothing may change.
  struct FreeDirections {
    int count = 0;
    Vec2 first = {1, 0};
  };

  Pose Iterate(std::span<const MapPoint> points, const Vec3& origin, Pose correction,
               FreeDirections held, SurfaceMap* map);
  FreeDirections FindFreeDirections() const;

  std::vector<Vec2> normals_;  // Seen from above, of the raised returns that fitted last.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_EGO_MAP_ALIGNER_H_

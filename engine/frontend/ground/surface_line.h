#ifndef SIGHTLINE_ENGINE_FRONTEND_GROUND_SURFACE_LINE_H_
#define SIGHTLINE_ENGINE_FRONTEND_GROUND_SURFACE_LINE_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/frontend/ground/ground_options.h"

namespace sightline {

// A return in the vertical plane of its column.
struct ProfilePoint {
  float range_m = 0;
  float z = 0;
  // If it is part of a run too steep and too high to climb, the z at which that begins.
  float wall_foot_z = kNoWall;
  float wall_top_z = kNoWall;  // And that at which it ends.
  int32_t cell = 0;
  bool overhangs = false;  // The beam below passed beneath it, so it is no ground.

  static constexpr float kNoWall = 2 * kMaxRangeM;
  bool on_wall() const { return wall_foot_z != kNoWall; }
  bool may_be_ground() const { return !on_wall() && !overhangs; }
};

struct SurfaceSegment {
  float At(float range_m) const { return first_z + slope * (range_m - first_m); }

  float first_m = 0;
  float last_m = 0;
  float first_z = 0;
  float slope = 0;
};

// The ground along one column, as a chain of least-squares line segments in range and height
// (Steinhauser et al. 2008, II-B).
//
// A segment is seeded from about a wheelbase of returns, and extended while further returns stay
// within a small step of its line. It is held across a bump or a rut that is shorter than that.
// Unlike in the paper, a new segment must connect to the one before, or a bonnet would count as
// ground.
class SurfaceLine {
 public:
  struct Estimate {
    float z = 0;
    float slope = 0;
    float unseen_m = 0;        // How far it lies beyond the last segment.
    float from_segment_m = 0;  // How far it lies from the nearest one, in a gap too.
  };

  explicit SurfaceLine(const TerrainOptions& options);

  // `points` are in the order of their rings. The chain begins with the ground under the vehicle.
  void Fit(const SurfaceSegment& under_vehicle, std::span<const ProfilePoint> points);

  // Gaps between segments are bridged, and beyond the last one the surface levels out.
  Estimate At(float range_m) const;

 private:
  class LeastSquares;

  // Fits the shortest segment that can begin at `first`, and returns the index after it; or
  // `first`, if those points are no piece of surface.
  int Seed(int first, LeastSquares* fit) const;
  bool Continues(const SurfaceSegment& next, int first) const;
  // Adds the points that keep to the line, and returns the index after the last of them.
  int Extend(int next, LeastSquares* fit) const;

  float flat_step_m_;
  float max_step_m_;
  float max_slope_;
  std::span<const ProfilePoint> points_;
  int first_unused_ = 0;  // The point after the last segment.
  std::vector<SurfaceSegment> segments_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_GROUND_SURFACE_LINE_H_

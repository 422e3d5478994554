#ifndef SIGHTLINE_CLIENTS_SIMULATOR_GROUND_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_GROUND_H_

#include <optional>
#include <vector>

#include "clients/simulator/ray.h"
#include "clients/simulator/scene.h"
#include "clients/simulator/track_relief.h"
#include "engine/core/pose.h"

namespace sightline::sim {

// The ground of a scene, and ray casting against it.
//
// The terrain is a sum of ramps, so it is piecewise planar and rays meet it at an exact point.
// Everything beside the streets is raised by the curb's height. A dirt track adds ruts and hummocks
// instead, which are found by ray marching.
class Ground {
 public:
  explicit Ground(const Scene& scene);

  double HeightAt(Vec2 point) const;
  bool IsRoad(Vec2 point) const {
    return relief_ ? relief_->IsOnTrack(point) : DepthInRoad(point) >= 0;
  }

  // The 3D pose of a vehicle that stands on the ground at `pose`, with the given wheelbase and
  // width.
  Pose PoseOnGround(const Course::PlanarPose& pose, double wheelbase_m, double track_m) const;

  Hit Cast(const Ray& ray, double max_range_m) const;

 private:
  // A ramp. ShareAt gives the fraction of its rise at a point, before clamping to [0, 1].
  struct Incline {
    double ShareAt(Vec2 point) const { return Dot(point - from, gradient); }

    Vec2 from;
    Vec2 gradient;
    double rise_m = 0;
  };

  double TerrainAt(Vec2 point) const;
  // The terrain with the relief of the track.
  double SoilAt(Vec2 point) const;
  Hit CastRelief(const Ray& ray, double max_range_m) const;
  // The first range from `from_m` to `until_m` at which the ray is at most `lift_m` above the
  // terrain. Infinite if there is none.
  double CastTerrain(const Ray& ray, double lift_m, double from_m, double until_m) const;
  // The first range from `from_m` to `until_m` at which the ray is off the road. Infinite if there
  // is none.
  double LeaveRoad(const Ray& ray, double from_m, double until_m) const;
  // The distance from a point on the road to the nearest curb. Negative off the road.
  double DepthInRoad(Vec2 point) const;
  double RoadReflectance(Vec2 point) const;
  double RoadsideReflectance(Vec2 point) const;

  std::vector<Incline> inclines_;
  std::vector<Street> streets_;
  double curb_height_m_;
  std::optional<TrackRelief> relief_;
};

}  // namespace sightline::sim

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_GROUND_H_

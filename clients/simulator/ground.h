#ifndef SIGHTLINE_CLIENTS_SIMULATOR_GROUND_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_GROUND_H_

#include <optional>
#include <vector>

#include "clients/simulator/ray.h"
#include "clients/simulator/scene.h"
#include "clients/simulator/track_relief.h"
#include "engine/core/pose.h"

namespace sightline::sim {

// A scene's terrain with its streets, curbs and markings, or with its track.
class Ground {
 public:
  explicit Ground(const Scene& scene);

  double HeightAt(Vec2 point) const;
  bool IsRoad(Vec2 point) const {
    return relief_ ? relief_->IsOnTrack(point) : DepthInRoad(point) >= 0;
  }

  // The pose of something that stands at `place` on wheels this far apart.
  Pose Rest(const Course::Place& place, double wheelbase_m, double track_m) const;

  Hit Cast(const Ray& ray, double max_range_m) const;

 private:
  // A ramp as the share of its rise that is reached at a point, before clamping.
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
  // The first range within the two at which the ray is no more than `lift_m` above the terrain;
  // infinite if there is none.
  double CastTerrain(const Ray& ray, double lift_m, double from_m, double until_m) const;
  // The first range within the two at which the ray is beside the road; infinite if there is none.
  double LeaveRoad(const Ray& ray, double from_m, double until_m) const;
  // How far a point lies within the nearest curb. Negative beside the road.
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

#ifndef SIGHTLINE_CLIENTS_SIMULATOR_WORLD_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_WORLD_H_

#include <span>
#include <vector>

#include "clients/simulator/body.h"
#include "clients/simulator/ground.h"
#include "clients/simulator/rng.h"
#include "clients/simulator/scene.h"

namespace sightline::sim::internal {

// Positions a scene's bodies at a given time, and casts rays against them and the ground.
class World {
 public:
  // `scene` must outlive the world.
  explicit World(const Scene& scene);

  const Ground& ground() const { return ground_; }
  Pose EgoPose(double time_s) const;
  // The origin is on the ground under the box's centre.
  Pose ActorPose(const Actor& actor, double time_s) const;

  // Casts a fan of rays, and writes a hit for each. The rays start at nearly one point at nearly
  // `time_s`. Bodies outside the wedge that they span, seen from above, are culled.
  void Cast(double time_s, std::span<const Ray> fan, double max_range_m, Rng* rng,
            std::span<Hit> hits);

 private:
  struct Mover {
    const Actor* actor;  // Null for the ego vehicle.
    Body body;
  };

  // For a fan whose rays are all within 90 degrees of its first, seen from above.
  void CastWedge(double time_s, std::span<const Ray> fan, double max_range_m, Rng* rng,
                 std::span<Hit> hits);

  const Scene& scene_;
  Ground ground_;
  std::vector<Body> fixed_;
  std::vector<Mover> movers_;
  std::vector<double> bearings_;  // Of the rays of the current fan.
};

bool IsPresent(const Actor& actor, double time_s);
Vec2 VelocityOf(const Motion& motion, double time_s);

}  // namespace sightline::sim::internal

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_WORLD_H_

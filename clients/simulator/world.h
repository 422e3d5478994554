#ifndef SIGHTLINE_CLIENTS_SIMULATOR_WORLD_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_WORLD_H_

#include <span>
#include <vector>

#include "clients/simulator/body.h"
#include "clients/simulator/dice.h"
#include "clients/simulator/ground.h"
#include "clients/simulator/scene.h"

namespace sightline::sim::internal {

// Where everything in a scene is at any time, and what rays meet there.
class World {
 public:
  // `scene` must outlive the world.
  explicit World(const Scene& scene);

  const Ground& ground() const { return ground_; }
  Pose EgoPose(double time_s) const;
  // The origin is on the ground under the box's centre.
  Pose ActorPose(const Actor& actor, double time_s) const;

  // Casts a fan: rays from nearly one point at nearly `time_s`, less than a quarter turn apart as
  // seen from above. Only what lies within the fan is tested. Writes a hit for each ray.
  void Cast(double time_s, std::span<const Ray> fan, Dice* dice, std::span<Hit> hits);

 private:
  struct Mover {
    const Actor* actor;  // Null for the ego vehicle.
    Body body;
  };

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

// The scenario in which only a rig sees what matters.

#include "clients/simulator/props.h"
#include "clients/simulator/scenarios.h"
#include "clients/simulator/scenes/roadside.h"

namespace sightline::sim {

Scene BumperScene(uint64_t seed) {
  constexpr double kGapM = 0.5;
  constexpr double kLaneY = -1.75;
  Scene scene = {.duration_s = 4, .seed = seed, .streets = {Street()}};
  const Street& street = scene.streets.front();
  scene.lanes = {{LaneRole::kOwn, street.centre.Shifted(kLaneY)},
                 {LaneRole::kOncoming, street.centre.Shifted(-kLaneY).Reversed()}};
  scene.ego = {.motion = Stand({0, kLaneY}),
               .shape = {.front_m = 2, .rear_m = 3, .width_m = 2, .height_m = 2.7}};
  scene.sensor.height_m = 2.5;
  AddCornerSensors(&scene);

  Actor child = Child({});
  child.motion = Stand({scene.ego.shape.front_m + kGapM + child.length_m / 2, kLaneY}, kPi);
  scene.actors = {child, Car(Cruise({22, -kLaneY}, kPi, 8))};
  Rng rng(seed);
  for (const double curb_m : {-street.width_m / 2, street.width_m / 2})
    internal::AddBuildings(street.centre, {curb_m, 140, 280}, &rng, &scene);
  return scene;
}

}  // namespace sightline::sim

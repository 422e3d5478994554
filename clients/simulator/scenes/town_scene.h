// The scenario of the demo, `town`.

#ifndef SIGHTLINE_CLIENTS_SIMULATOR_SCENES_TOWN_SCENE_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_SCENES_TOWN_SCENE_H_

#include "clients/simulator/scene.h"

namespace sightline::sim {

// 18 seconds through a town. The ego vehicle follows a car, waits behind it while traffic and a
// pedestrian cross, and then takes a bend uphill, past parked cars, cyclists and oncoming traffic.
Scene TownScene(uint64_t seed = 1);

}  // namespace sightline::sim

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_SCENES_TOWN_SCENE_H_

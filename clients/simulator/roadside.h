#ifndef SIGHTLINE_CLIENTS_SIMULATOR_ROADSIDE_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_ROADSIDE_H_

#include "clients/simulator/dice.h"
#include "clients/simulator/scene.h"

namespace sightline::sim::internal {

// One side of a street.
struct Roadside {
  double curb_offset_m = 0;  // Positive for the left side.
  double from_m = 0;
  double until_m = 0;
  double frontage_m = 4;  // From the curb to the nearest houses.
};

// Houses, and poles and trees along the curb.
void AddBuildings(const Course& street, const Roadside& side, Dice* dice, Scene* scene);

// Two cyclists on a path 1.9 m from the curb, and three pedestrians beyond it.
void AddPassersBy(const Course& street, const Roadside& side, Dice* dice, Scene* scene);

}  // namespace sightline::sim::internal

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_ROADSIDE_H_

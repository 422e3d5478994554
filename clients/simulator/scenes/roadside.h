// Fills the side of a street with buildings, barriers, cyclists and pedestrians.

#ifndef SIGHTLINE_CLIENTS_SIMULATOR_SCENES_ROADSIDE_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_SCENES_ROADSIDE_H_

#include <cstdint>

#include "clients/simulator/rng.h"
#include "clients/simulator/scene.h"

namespace sightline::sim::internal {

inline constexpr double kConcreteBarrierWidthM = 0.6;

// One side of a street.
struct Roadside {
  double curb_offset_m = 0;  // Positive for the left side.
  double from_m = 0;
  double until_m = 0;
  double frontage_m = 4;  // From the curb to the nearest houses.
};

// Houses, and poles and trees along the curb.
void AddBuildings(const Course& street, const Roadside& side, Rng* rng, Scene* scene);

enum class Barrier : uint8_t { kConcrete, kGuardRail, kNoiseWall };

// Its middle runs along `side.curb_offset_m`.
void AddBarrier(const Course& street, const Roadside& side, Barrier kind, Scene* scene);

// Two cyclists on a path 1.9 m from the curb, and three pedestrians beyond it.
void AddPassersBy(const Course& street, const Roadside& side, Rng* rng, Scene* scene);

}  // namespace sightline::sim::internal

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_SCENES_ROADSIDE_H_

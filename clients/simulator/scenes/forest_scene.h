// The off-road scenario, `forest`.

#ifndef SIGHTLINE_CLIENTS_SIMULATOR_SCENES_FOREST_SCENE_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_SCENES_FOREST_SCENE_H_

#include "clients/simulator/scene.h"

namespace sightline::sim {

// Stations along the forest's track.
inline constexpr double kForestBumpM = 38;
inline constexpr double kForestBranchM = 104;
inline constexpr double kForestRockM = 122;

inline constexpr double kForestBranchHeightM = 2.6;
inline constexpr double kForestRockWidthM = 0.9;

// A rutted track that winds over a hill with slopes of 20 %. The ego vehicle crosses a bump of
// 0.15 m, passes under a branch, and halts before a rock of 0.5 m. The seed decides the trees, the
// bushes and the hummocks.
Scene ForestScene(uint64_t seed);

}  // namespace sightline::sim

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_SCENES_FOREST_SCENE_H_

#ifndef SIGHTLINE_ENGINE_STATIONARY_GRID_LAYERS_H_
#define SIGHTLINE_ENGINE_STATIONARY_GRID_LAYERS_H_

#include <cstdint>

#include "engine/core/grid/observation.h"
#include "engine/stationary/grid_block.h"

namespace sightline {

// Adds one scan's observation to every layer of a block but the fused ones, and ages the ground
// seen to `time`.
//
// Each layer of evidence is a binary Bayes filter in log odds: a hit adds a fixed weight and a miss
// subtracts one, within limits (Matthaei et al. 2014, IV). Height layers keep the bounds of what
// was hit, for as long as its evidence lasts.
void UpdateRoadLayers(const ObservedBlock& observed, TimeNs time, GridBlock* block);
// The same with the kRoughness layer in place of kCurb.
void UpdateTerrainLayers(const ObservedBlock& observed, TimeNs time, GridBlock* block);

// Adds what one image shows of a cell, in the units of Layer::kCameraReflectance. It adds to the
// evidence of a marking, and never takes from it.
void UpdateCameraLayers(int cell, uint8_t brightness, GridBlock* block);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_GRID_LAYERS_H_

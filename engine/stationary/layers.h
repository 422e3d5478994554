#ifndef SIGHTLINE_ENGINE_STATIONARY_LAYERS_H_
#define SIGHTLINE_ENGINE_STATIONARY_LAYERS_H_

#include "engine/stationary/grid_block.h"
#include "engine/stationary/observation.h"

namespace sightline {

// Adds one scan's observation to every layer of a block but the fused ones, and ages the ground
// seen to `time`.
void UpdateLayers(const ObservedBlock& observed, TimeNs time, GridBlock* block);
// The same with the kRoughness layer in place of kCurb.
void UpdateRoughLayers(const ObservedBlock& observed, TimeNs time, GridBlock* block);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_LAYERS_H_

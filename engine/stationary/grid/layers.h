#ifndef SIGHTLINE_ENGINE_STATIONARY_GRID_LAYERS_H_
#define SIGHTLINE_ENGINE_STATIONARY_GRID_LAYERS_H_

#include <cstdint>

#include "engine/core/grid/observation.h"
#include "engine/stationary/grid_block.h"

namespace sightline {

// Whether an obstacle between these heights, in steps of kHeightUnitM, can lie between two rings
// with beams passing under it.
constexpr bool IsThinAndHigh(uint8_t bottom, uint8_t top) {
  constexpr uint8_t kHigh = 0.6 / kHeightUnitM;
  constexpr uint8_t kThin = 0.25 / kHeightUnitM;
  return (bottom > kHigh) & (static_cast<uint8_t>(top - bottom) < kThin);
}

// The occupancy of a thin obstacle that was seen to hang, as a bar or a chain does. It can lie
// between two rings for any length of time, so only a beam that passes through it counts against
// it. No other obstacle reaches this value.
inline constexpr uint8_t kHangingOdds = kEvenOdds + 51;

// What one sight adds to Layer::kStep.
inline constexpr uint8_t kStepHit = 12;

// Adds one scan's observation to every layer of a block but the fused ones, and ages the ground
// seen to `time`.
//
// Each layer of evidence is a binary Bayes filter in log odds: a hit adds a fixed weight and a miss
// subtracts one, within limits (Matthaei et al. 2014, IV). Height layers keep the bounds of what
// was hit, for as long as its evidence lasts.
void UpdateRoadLayers(const ObservedBlock& observed, TimeNs time, GridBlock* block);
// The same without steps, curbs and roadway, and with critical surface in the kRoughness layer.
void UpdateTerrainLayers(const ObservedBlock& observed, TimeNs time, GridBlock* block);

// Adds what one image shows of a cell, in the units of Layer::kCameraReflectance. It adds to the
// evidence of a marking, and never takes from it.
void UpdateCameraLayers(int cell, uint8_t brightness, GridBlock* block);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_GRID_LAYERS_H_

#ifndef SIGHTLINE_ENGINE_STATIONARY_GRID_FUSION_H_
#define SIGHTLINE_ENGINE_STATIONARY_GRID_FUSION_H_

#include <cstdint>

#include "engine/core/fast_math.h"
#include "engine/stationary/grid_block.h"

namespace sightline {

// Whether a layer's feature is in a cell (Matthaei et al. 2014, IV-C).
enum class Tristate : uint8_t { kAbsent, kUndecided, kPresent };

// From odds of about 2 to 1, a feature is present.
constexpr Tristate ToTristate(uint8_t log_odds) {
  constexpr uint8_t kPresentFrom = kEvenOdds + 16;
  const Tristate doubtful = Pick(log_odds < kEvenOdds, Tristate::kAbsent, Tristate::kUndecided);
  return Pick(log_odds >= kPresentFrom, Tristate::kPresent, doubtful);
}

struct CellTristates {
  Tristate obstacle = Tristate::kUndecided;
  Tristate overhang = Tristate::kUndecided;
  Tristate curb = Tristate::kUndecided;
  Tristate drop = Tristate::kUndecided;
  Tristate marking = Tristate::kUndecided;

  Tristate ground_seen = Tristate::kUndecided;
  Tristate critical = Tristate::kUndecided;
  Tristate hidden = Tristate::kUndecided;
  Tristate roadway = Tristate::kUndecided;
};

// Fuses the layers of one cell into its class. Each rule overrides those before it. Nothing is
// drivable unless the occupancy layer says that it is free.
constexpr CellClass Fuse(const CellTristates& cell) {
  using enum Tristate;

  CellClass fused = CellClass::kFreeInferred;
  fused = Pick(cell.ground_seen == kPresent, CellClass::kFreeGroundSeen, fused);
  fused = Pick((cell.marking == kPresent) & (cell.roadway == kPresent), CellClass::kMarking, fused);
  fused = Pick(cell.overhang == kPresent, CellClass::kOverhang, fused);
  fused = Pick(cell.critical == kPresent, CellClass::kCritical, fused);
  fused = Pick(cell.obstacle != kAbsent, CellClass::kUnknown, fused);
  fused = Pick(cell.hidden == kPresent, CellClass::kHidden, fused);
  fused = Pick(cell.drop == kPresent, CellClass::kUnknown, fused);
  fused = Pick(cell.curb == kPresent, CellClass::kCurb, fused);
  return Pick(cell.obstacle == kPresent, CellClass::kObstacle, fused);
}

// Rewrites the block's kFused and kClearance layers, and tells whether they changed. Ground counts
// as seen up to `max_ground_age`, in steps of kAgeUnitNs.
bool FuseRoadLayers(uint8_t max_ground_age, GridBlock* block);
// The same with critical and hidden surface, and with markings anywhere.
bool FuseTerrainLayers(uint8_t max_ground_age, GridBlock* block);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_GRID_FUSION_H_

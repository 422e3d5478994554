#ifndef SIGHTLINE_ENGINE_STATIONARY_GRID_BLOCK_H_
#define SIGHTLINE_ENGINE_STATIONARY_GRID_BLOCK_H_

#include <array>
#include <compare>
#include <cstdint>
#include <memory>
#include <vector>

#include "engine/core/grid/block_layout.h"
#include "engine/core/time.h"

namespace sightline {

// What one step of the age layer stands for.
inline constexpr TimeNs kAgeUnitNs = 100'000'000;
// An evidence layer holds log odds in steps of kLogOddsUnit; kEvenOdds is no knowledge.
inline constexpr int kEvenOdds = 128;
inline constexpr double kLogOddsUnit = 0.05;
// Special values of Layer::kGroundAge and of Layer::kRoughness.
inline constexpr uint8_t kNeverSeen = 255;
inline constexpr uint8_t kOnlySeenHidden = 1;

enum class CellClass : uint8_t {
  kUnknown,
  kFreeInferred,    // Beams passed low over it.
  kFreeGroundSeen,  // Its ground was seen lately.
  kMarking,
  kCurb,
  kObstacle,
  kOverhang,  // Open up to its clearance.
  kCritical,  // Uneven or steep, but within the vehicle's ability.
  kHidden,    // Its ground was only ever seen behind an obstacle. Not drivable.
};

// Every layer has one byte per cell. Heights are over the ground.
enum class Layer : uint8_t {
  kFused,           // A CellClass.
  kClearance,       // Height: the underside of what hangs over a drivable cell; 0 in any other.
  kOccupancy,       // Evidence of something that cannot be driven over or under.
  kObstacleBottom,  // Height: its lower bound; 0 if nothing is there.
  kObstacleTop,     // Height: its upper bound; 0 if nothing is there.
  kOverhang,        // Evidence of something above the vehicle.
  kOverhangBottom,  // Height: its lower bound; 0 if nothing is there.
  kOverhangTop,     // Height: its upper bound; 0 if nothing is there.
  kClearHeight,     // Height: the highest beam that passed over the cell; 0 if none has.
  kCurb,            // Evidence of a curb.
  kDrop,            // Evidence that the ground falls away, as into a ditch.
  kReflectance,     // Contrast-expanded intensity of the ground, 1 to 255; 0 if never measured.
  kMarking,         // Evidence of a road marking.
  kGroundAge,       // Age, before the block's time, of the last sight of the ground; or kNeverSeen.
  kRoughness,       // Evidence of rough or critical ground; or kOnlySeenHidden; 0 if unobserved.
  // The ground's grey value in the camera's images, over that of the ground on both sides of it:
  // kUsualBrightness where it is as bright as the brighter side. 0 if never measured.
  kCameraReflectance,
  kStep,     // Evidence of a step as high as a curb, be it a curb or not.
  kRoadway,  // Evidence of smooth ground that no curb parts from the road that is driven on.
};
inline constexpr int kLayerCount = static_cast<int>(Layer::kRoadway) + 1;
// From this value of Layer::kCameraReflectance on, the ground is as bright as paint.
inline constexpr uint8_t kCameraPaintBrightness = 77;

// What a layer holds where nothing was ever observed.
constexpr uint8_t BlankValue(Layer layer) {
  switch (layer) {
    case Layer::kOccupancy:
    case Layer::kOverhang:
    case Layer::kCurb:
    case Layer::kDrop:
    case Layer::kMarking:
    case Layer::kStep:
    case Layer::kRoadway:
      return kEvenOdds;
    case Layer::kGroundAge:
      return kNeverSeen;
    default:
      return 0;
  }
}

struct GridBlock {
  LayerCells& operator[](Layer layer) { return layers[static_cast<int>(layer)]; }
  const LayerCells& operator[](Layer layer) const { return layers[static_cast<int>(layer)]; }

  BlockKey key;
  TimeNs time = 0;  // Of the last update.
  // Within an epoch, equal keys and revisions mean equal cells. Revisions start at 1 and only
  // grow, also when a block leaves the grid and comes back.
  uint64_t revision = 0;        // Of all layers.
  uint64_t fused_revision = 0;  // Of kFused and kClearance, which change less often.
  alignas(64) std::array<LayerCells, kLayerCount> layers;
};

// The grid at one instant. It never changes, any thread may hold it for any time, also past the
// engine's end, and holding it never delays the engine.
struct GridSnapshot {
  double cell_size_m = 0;
  // Ordered by key. Space without a block is unknown.
  std::vector<std::shared_ptr<const GridBlock>> blocks;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_GRID_BLOCK_H_

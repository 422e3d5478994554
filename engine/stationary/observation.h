#ifndef SIGHTLINE_ENGINE_STATIONARY_OBSERVATION_H_
#define SIGHTLINE_ENGINE_STATIONARY_OBSERVATION_H_

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <vector>

#include "engine/stationary/grid_block.h"
#include "engine/stationary/grid_window.h"

namespace sightline {

// In steps of kHeightUnitM, from 1 to 254, so that 0 can mean "none".
inline uint8_t ToHeightUnits(float height_m) {
  constexpr float kUnitsPerM = 1 / kHeightUnitM;
  return static_cast<int>(std::min(std::max(height_m * kUnitsPerM + 0.5F, 1.0F), 254.0F));
}

// What one scan says about the cells of one block. All zero says nothing.
struct ObservedBlock {
  enum Flag : uint8_t {
    kOpen = 1 << 0,        // A beam passed low enough to show that nothing stands there.
    kGroundSeen = 1 << 1,  // Directly, or between two rings.
    kSolidHit = 1 << 2,    // Hit by a cluster that is too large to be noise.
    kCurb = 1 << 3,
    kMarking = 1 << 4,
    kDrop = 1 << 5,
    kUnderObject = 1 << 6,  // Covered by a tracked object.
    kHidden = 1 << 7,       // Would be open, but lies behind an obstacle.
    kCritical = kCurb,      // A profile looks for one or the other.
  };

  // Lower bounds are stored as 255 minus the height, so that every plane keeps its maximum.
  LayerCells flags;
  LayerCells lowest_beam_inverted;
  LayerCells highest_beam;
  LayerCells hit_bottom_inverted;
  LayerCells hit_top;
  LayerCells overhang_bottom_inverted;
  LayerCells overhang_top;
  LayerCells brightness;  // Of the returns from the ground in the cell.
};

// The inverse sensor model's output for a whole window. All layers are updated from it, so each
// beam is followed once, and each cell counts a scan once however many beams cross it.
class Observation {
 public:
  explicit Observation(int slots) : blocks_(slots), touched_(slots) {}

  // Stores of bytes may alias anything, so a loop that paints needs its own copy of the pointers.
  class Canvas {
   public:
    Canvas(ObservedBlock* blocks, uint16_t* touched) : blocks_(blocks), touched_(touched) {}

    // Threads may paint at once if they keep to different planes.
    ObservedBlock& Touch(int slot) const {
      std::atomic_ref(touched_[slot]).store(1, std::memory_order_relaxed);
      return blocks_[slot];
    }

   private:
    ObservedBlock* blocks_;
    uint16_t* touched_;
  };

  Canvas canvas() { return {blocks_.data(), touched_.data()}; }
  ObservedBlock& Touch(int slot) { return canvas().Touch(slot); }
  bool touched(int slot) const { return touched_[slot] != 0; }
  const ObservedBlock& block(int slot) const { return blocks_[slot]; }

  void Clear(int slot) {
    if (touched(slot)) blocks_[slot] = {};
    touched_[slot] = 0;
  }

 private:
  std::vector<ObservedBlock> blocks_;
  std::vector<uint16_t> touched_;
};

inline void KeepMax(uint8_t value, uint8_t* cell) { *cell = std::max(*cell, value); }

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_OBSERVATION_H_

#ifndef SIGHTLINE_ENGINE_STATIONARY_OBSERVATION_H_
#define SIGHTLINE_ENGINE_STATIONARY_OBSERVATION_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "engine/stationary/grid_block.h"
#include "engine/stationary/grid_window.h"

namespace sightline {

// In steps of kHeightUnitM, from 1 to 254, so that 0 can mean "none".
inline int ToHeightUnits(float height_m) {
  constexpr float kUnitsPerM = 1 / kHeightUnitM;
  return static_cast<int>(std::min(std::max(height_m * kUnitsPerM + 0.5F, 1.0F), 254.0F));
}

// What one scan says about the cells of one block. All zero says nothing.
struct ObservedBlock {
  enum Flag : uint8_t {
    kGroundSeen = 1 << 0,  // Directly, or between two rings.
    kHidden = 1 << 1,      // Would be open, but lies behind an obstacle.
    kOpen = 1 << 2,        // A beam passed low enough to show that nothing stands there.
    kSolidHit = 1 << 3,    // Hit by a cluster that is too large to be noise.
    kCurb = 1 << 4,
    kMarking = 1 << 5,
    kDrop = 1 << 6,
    kUnderObject = 1 << 7,  // Covered by a tracked object.
    kCritical = kCurb,      // A profile looks for one or the other.
  };

  // Lower bounds are stored as 255 minus the height, so that every plane keeps its maximum.
  alignas(64) LayerCells flags;
  // The first three flags in the high byte, and the inverted height in the low one. So the beam
  // that shows most is kept, and among equals the lowest.
  std::array<uint16_t, kBlockCells> lowest_beam;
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
  void Resize(int slots) {
    blocks_.resize(slots);
    touched_.resize(slots);
  }

  template <typename Value>
  using Plane = std::array<Value, kBlockCells> ObservedBlock::*;

  // Stores of bytes may alias anything, so a loop that paints needs its own copy of the pointers.
  class Canvas {
   public:
    Canvas(ObservedBlock* blocks, uint16_t* touched) : blocks_(blocks), touched_(touched) {}

    ObservedBlock& Touch(int slot) const {
      touched_[slot] = 1;
      return blocks_[slot];
    }

    // Raising a cell of `plane` to `value` takes two steps, of which the first suits vectors.
    template <typename Value>
    static int OffsetOf(CellAddress address, Plane<Value> /*plane*/) {
      return address.slot * sizeof(ObservedBlock) + address.cell * sizeof(Value);
    }
    template <typename Value>
    void Raise(unsigned slot, unsigned offset, Plane<Value> plane, unsigned value) const {
      touched_[slot] = 1;
      auto* cell = reinterpret_cast<Value*>(reinterpret_cast<char*>(&(blocks_->*plane)) + offset);
      *cell = std::max<unsigned>(*cell, value);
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

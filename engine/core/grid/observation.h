#ifndef SIGHTLINE_ENGINE_CORE_GRID_OBSERVATION_H_
#define SIGHTLINE_ENGINE_CORE_GRID_OBSERVATION_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "engine/core/grid/block_layout.h"
#include "engine/core/grid/grid_window.h"

namespace sightline {

// In steps of kHeightUnitM, from 1 to 254, so that 0 can mean "none".
inline int ToHeightUnits(float height_m) {
  constexpr float kUnitsPerM = 1 / kHeightUnitM;
  return static_cast<int>(std::min(std::max(height_m * kUnitsPerM + 0.5F, 1.0F), 254.0F));
}

// What one scan observed of the cells of one block. In every plane, 0 means "not observed".
struct ObservedBlock {
  enum Flag : uint8_t {
    kGroundSeen = 1 << 0,  // Directly, or between two rings.
    kHidden = 1 << 1,      // Would be open, but lies behind an obstacle.
    kOpen = 1 << 2,        // A beam passed low enough to show that nothing stands there.
    kSolidHit = 1 << 3,    // Hit by a cluster that is too large to be noise.
    kStep = 1 << 4,        // As high as a curb.
    kMarking = 1 << 5,
    kDrop = 1 << 6,
    kUnderObject = 1 << 7,  // Covered by a tracked object.
    kCritical = kStep,      // Critical surface. It shares the bit, since no scan has both.
  };

  enum Finding : uint8_t {
    kRough = 1 << 0,  // Rougher than the road, as grass is.
    kRoadway = 1 << 1,
    kCurb = 1 << 2,         // On a line of steps at the roadway's edge.
    kFacingStep = 1 << 3,   // A step that was found along a column, not along a ring.
    kHangingHit = 1 << 4,   // Hit by a volume that hangs.
    kSeenThrough = 1 << 5,  // A beam passed through the thin obstacle that the cell remembers.
    kClutter = 1 << 6,      // Among steps that form no line, as in grass.
    kNoCurb = 1 << 7,       // Was tested already, and lies on no line of steps.
  };

  // Lower bounds are stored as 255 minus the height, so that every plane keeps its maximum.
  alignas(64) LayerCells flags;
  // The lowest beam over the cell. The high byte holds kGroundSeen, kHidden and kOpen, and the low
  // byte the inverted height. So the maximum is the beam that shows most, and among equals the
  // lowest.
  std::array<uint16_t, kBlockCells> lowest_beam;
  LayerCells highest_beam;
  LayerCells hit_bottom_inverted;
  LayerCells hit_top;
  LayerCells overhang_bottom_inverted;
  LayerCells overhang_top;
  LayerCells brightness;  // Of the returns from the ground in the cell.
  LayerCells findings;
};

// The inverse sensor model's output for a whole window: one scan's update of the grid. All layers
// are updated from it, so each beam is cast once, and a cell counts a scan once however many beams
// cross it.
class Observation {
 public:
  void Resize(int slots) {
    blocks_.resize(slots);
    touched_.resize(slots);
  }

  template <typename Value>
  using Plane = std::array<Value, kBlockCells> ObservedBlock::*;

  // Write access for hot loops. It holds copies of the pointers, because the compiler must assume
  // that any store of a byte changes those in the vectors.
  class Canvas {
   public:
    Canvas(ObservedBlock* blocks, uint16_t* touched) : blocks_(blocks), touched_(touched) {}

    ObservedBlock& Touch(int slot) const {
      touched_[slot] = 1;
      return blocks_[slot];
    }

    // Raise sets a cell of `plane` to at least `value`. OffsetOf is apart from it, so that it can
    // be computed for many cells in a vector loop.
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

// Finds the cells of an observation by positions in a scan's local frame.
class LocalObservation {
 public:
  // `origin` is that of the local frame, in the world frame.
  LocalObservation(const GridWindow& window, Vec2 origin, Observation* observation)
      : window_(window),
        observation_(observation),
        cells_per_m_(1 / window.cell_size_m),
        origin_x_(window.ToGrid(origin).x),
        origin_y_(window.ToGrid(origin).y) {}

  const GridWindow& window() const { return window_; }
  Observation::Canvas canvas() const { return observation_->canvas(); }
  float cells_per_m() const { return cells_per_m_; }
  float GridX(float local_x) const { return origin_x_ + local_x * cells_per_m_; }
  float GridY(float local_y) const { return origin_y_ + local_y * cells_per_m_; }

  // Calls visit(block, cell) for the point, if it is on the grid.
  template <typename Visit>
  void At(float local_x, float local_y, Visit visit) const {
    const float x = GridX(local_x);
    const float y = GridY(local_y);
    if (!window_.Contains(x, y)) return;
    const auto [slot, cell] = window_.AddressOf(static_cast<int>(x), static_cast<int>(y));
    visit(observation_->Touch(slot), cell);
  }

 private:
  GridWindow window_;
  Observation* observation_;
  float cells_per_m_;
  float origin_x_;  // In grid coordinates.
  float origin_y_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_GRID_OBSERVATION_H_

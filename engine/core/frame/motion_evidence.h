#ifndef SIGHTLINE_ENGINE_CORE_FRAME_MOTION_EVIDENCE_H_
#define SIGHTLINE_ENGINE_CORE_FRAME_MOTION_EVIDENCE_H_

#include <cstdint>

#include "engine/core/point_class.h"

namespace sightline {

// What the history of a small cell of the world says about the thing that is in it now.
//
//   kEmpty    -- hit, and something has moved in ---> kEntered
//   kEmpty    -- hit, with no sign of motion -------> kAppeared
//   kAppeared -- hit for a moment ------------------> kSettled
//   kEntered  -- hit for a long time ---------------> kSettled, or kHeld while a track covers it
//   kAppeared, kEntered, kHeld -- not hit for a moment --> kEmpty
//   kSettled  -- not hit for 2 s --> kEmpty; or after a short gap, a hit that has moved in -->
//   kEntered
enum class CellState : uint8_t { kEmpty, kAppeared, kEntered, kHeld, kSettled };
inline constexpr int kCellStateCount = 5;

constexpr bool HasMoved(CellState state) {
  return state == CellState::kEntered || state == CellState::kHeld;
}

// Volumes that start higher give no evidence of motion: branches and roofs say nothing about the
// road users beneath them.
inline constexpr float kMaxEvidenceBottomM = 2.2F;

// The evidence of motion, summed over one cluster.
struct ClusterMotion {
  MotionClass motion_class = MotionClass::kStationary;
  // The shares of its returns in cells that are kEntered, and in cells that are kSettled.
  float entered_share = 0;
  float settled_share = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_FRAME_MOTION_EVIDENCE_H_

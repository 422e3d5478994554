#ifndef SIGHTLINE_ENGINE_CORE_FRAME_TRACKED_BOX_H_
#define SIGHTLINE_ENGINE_CORE_FRAME_TRACKED_BOX_H_

#include <cstdint>

#include "engine/core/geometry.h"
#include "engine/core/time.h"

namespace sightline {

// A confirmed track, reduced to what is needed to find its returns in the next scan.
struct TrackedBox {
  // At constant velocity.
  Box BoxAt(TimeNs when) const {
    Box moved = box;
    moved.centre = box.centre + ToSeconds(when - time) * velocity_mps;
    return moved;
  }

  uint64_t track_id = 0;
  TimeNs time = 0;
  Box box;  // In the world frame.
  double height_m = 0;
  Vec2 velocity_mps;
  // A young track was in the grid before it was confirmed, up to this far behind its box.
  double trail_m = 0;
  double margin_m = 0;  // How far outside the box its returns may fall.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_FRAME_TRACKED_BOX_H_

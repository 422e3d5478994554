// A simulated laser beam, and what it hits.

#ifndef SIGHTLINE_CLIENTS_SIMULATOR_RAY_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_RAY_H_

#include <cstdint>

#include "engine/core/geometry.h"

namespace sightline::sim {

struct Ray {
  Vec3 At(double range_m) const { return origin + range_m * direction; }

  Vec3 origin;
  Vec3 direction;      // Of length one.
  double delay_s = 0;  // Since the time for which moving bodies were positioned.
};

enum class Surface : uint8_t { kNone, kRoad, kRoadside, kSolid };

// The nearest thing that a ray has met so far.
struct Hit {
  double range_m = 0;  // With Surface::kNone, how far to look.
  Surface surface = Surface::kNone;
  double reflectance = 0;
  int actor_id = 0;  // 0 for anything else.
};

}  // namespace sightline::sim

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_RAY_H_

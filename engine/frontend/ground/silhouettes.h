#ifndef SIGHTLINE_ENGINE_FRONTEND_GROUND_SILHOUETTES_H_
#define SIGHTLINE_ENGINE_FRONTEND_GROUND_SILHOUETTES_H_

#include "engine/frontend/deskewed_scan.h"

namespace sightline {

// Reclasses as raised the ground returns that stand out against their background. Along a ring the
// ground has no occluding edges, so a short stretch with farther returns on both sides is an
// object. That finds two things which the height over the surface misses:
//
// - A far car behind a guard rail or a crest. Only one or two rings meet it, and no ground is seen
//   near it, so the surface may well pass through its roof.
// - Something low on the road, which a ring meets below the height that grass may have. The ring
//   must be smooth and at one level on both sides of it.
void RaiseSilhouettes(DeskewedScan* scan);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_GROUND_SILHOUETTES_H_

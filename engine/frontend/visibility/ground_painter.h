#ifndef SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_GROUND_PAINTER_H_
#define SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_GROUND_PAINTER_H_

#include "engine/core/grid/observation.h"
#include "engine/frontend/deskewed_scan.h"
#include "engine/frontend/visibility/ground_texture.h"

namespace sightline {

// The inverse sensor model for returns from the ground. Writes their brightness to the cells that
// they fall in, and flags markings, curbs and critical surface.
void PaintGroundReturns(const DeskewedScan& scan, const GroundTexture& texture,
                        const LocalObservation& observation);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_GROUND_PAINTER_H_

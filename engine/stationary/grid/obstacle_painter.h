#ifndef SIGHTLINE_ENGINE_STATIONARY_GRID_OBSTACLE_PAINTER_H_
#define SIGHTLINE_ENGINE_STATIONARY_GRID_OBSTACLE_PAINTER_H_

#include <span>

#include "engine/core/frame/labelled_clusters.h"
#include "engine/core/frame/sensor_frame.h"
#include "engine/core/frame/tracked_box.h"
#include "engine/core/grid/observation.h"
#include "engine/stationary/grid_block.h"

namespace sightline {

// The inverse sensor model for raised returns. Each volume is a hit in its cell: an overhang if it
// starts above `passage_height_m`, and otherwise an obstacle. Clusters that are kept out of the
// grid hit nothing.
void PaintVolumes(const SensorFrame& frame, const LabelledClusters& labelled,
                  float passage_height_m, const LocalObservation& observation);

// Flags the thin, high obstacles of a block that a beam has passed through.
void PaintSeenThrough(const SensorFrame& frame, const GridBlock& block, double cell_size_m,
                      ObservedBlock* observed);

// Flags the cells under the tracks that have claimed any of the scan's volumes.
void PaintTracks(const SensorFrame& frame, const LabelledClusters& labelled,
                 std::span<const TrackedBox> boxes, const LocalObservation& observation);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_GRID_OBSTACLE_PAINTER_H_

#ifndef SIGHTLINE_ENGINE_MOTION_MOTION_CLASSIFIER_H_
#define SIGHTLINE_ENGINE_MOTION_MOTION_CLASSIFIER_H_

#include <span>
#include <vector>

#include "engine/core/frame/labelled_clusters.h"
#include "engine/motion/motion_options.h"

namespace sightline {

// Gives each cluster its motion class (Rieken and Maurer 2020, III-G).
//
// Each return votes with the state of its cell. A cluster of a road user's size is movable if
// enough of it has entered its place, and stationary if most of it has settled and little has
// entered. Anything between is potentially movable. A cluster that a track has claimed is never
// stationary. `states` are by volume.
void ClassifyMotion(const MotionOptions& options, std::span<const Volume> volumes,
                    std::span<const CellState> states, const ClaimedClusters& claimed,
                    std::vector<ClusterMotion>* motions);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOTION_MOTION_CLASSIFIER_H_

#ifndef SIGHTLINE_ENGINE_PREPROCESSING_CLUSTERER_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_CLUSTERER_H_

// Keeps the released path of its options working. New code includes engine/engine_options.h.
#include "engine/frontend/clusters/clustering_options.h"

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_CLUSTERER_H_

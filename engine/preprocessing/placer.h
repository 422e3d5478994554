#ifndef SIGHTLINE_ENGINE_PREPROCESSING_PLACER_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_PLACER_H_

// Keeps the released path of its options working. New code includes engine/engine_options.h.
#include "engine/frontend/placement_options.h"

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_PLACER_H_

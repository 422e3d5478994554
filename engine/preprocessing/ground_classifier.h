#ifndef SIGHTLINE_ENGINE_PREPROCESSING_GROUND_CLASSIFIER_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_GROUND_CLASSIFIER_H_

// Keeps the released path of its options working. New code includes engine/engine_options.h.
#include "engine/frontend/ground/ground_options.h"

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_GROUND_CLASSIFIER_H_

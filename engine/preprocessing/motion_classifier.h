#ifndef SIGHTLINE_ENGINE_PREPROCESSING_MOTION_CLASSIFIER_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_MOTION_CLASSIFIER_H_

// Keeps the released path of its options working. New code includes engine/engine_options.h.
#include "engine/motion/motion_options.h"

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_MOTION_CLASSIFIER_H_

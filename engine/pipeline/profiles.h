#ifndef SIGHTLINE_ENGINE_PIPELINE_PROFILES_H_
#define SIGHTLINE_ENGINE_PIPELINE_PROFILES_H_

#include "engine/engine_options.h"
#include "engine/frontend/front_end.h"
#include "engine/pipeline/world_model.h"

namespace sightline {

// A profile is a choice of stages. It is made here, and no other code asks which profile runs.
struct ProfileStages {
  FrontEndStages (*front_end)(const EngineOptions& options);
  WorldStages (*world)(const EngineOptions& options);
};

ProfileStages StagesOf(const EngineOptions& options);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PIPELINE_PROFILES_H_

#ifndef SIGHTLINE_ENGINE_PROFILES_H_
#define SIGHTLINE_ENGINE_PROFILES_H_

#include <memory>

#include "engine/engine_options.h"
#include "engine/movable/candidate_stage.h"
#include "engine/movable/hypothesis_builder.h"
#include "engine/movable/tracking_method.h"
#include "engine/preprocessing/stages.h"
#include "engine/stationary/corridor_extractor.h"
#include "engine/stationary/grid_mapper.h"

// The stages that set the profiles apart.

namespace sightline {

std::unique_ptr<GroundStage> MakeGroundStage(const EngineOptions& options);
std::unique_ptr<ClusterStage> MakeClusterStage(const EngineOptions& options);
std::unique_ptr<CandidateStage> MakeCandidateStage(const EngineOptions& options);
HypothesisBuilder MakeHypothesisBuilder(const EngineOptions& options);
std::unique_ptr<TrackingMethod> MakeTrackingMethod(const EngineOptions& options);
GridMapper MakeGridMapper(const EngineOptions& options);
CorridorExtractor MakeCorridorExtractor(const EngineOptions& options);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PROFILES_H_

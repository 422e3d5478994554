#include "engine/profiles.h"

#include "engine/movable/carriageway_candidates.h"
#include "engine/movable/region_tracking.h"
#include "engine/preprocessing/region_grower.h"
#include "engine/preprocessing/terrain_classifier.h"

namespace sightline {

std::unique_ptr<GroundStage> MakeGroundStage(const EngineOptions& options) {
  if (options.profile == Profile::kOffroad) {
    return std::make_unique<TerrainClassifier>(options.terrain,
                                               options.grid.PassageHeight(options.vehicle));
  }
  return std::make_unique<GroundClassifier>(options.ground);
}

std::unique_ptr<ClusterStage> MakeClusterStage(const EngineOptions& options) {
  if (options.profile == Profile::kExpressway)
    return std::make_unique<RasterClusterer>(options.raster);
  if (options.profile == Profile::kOffroad) return std::make_unique<RegionGrower>(options.regions);
  return std::make_unique<Clusterer>(options.clustering);
}

std::unique_ptr<CandidateStage> MakeCandidateStage(const EngineOptions& options) {
  if (options.profile != Profile::kExpressway) return std::make_unique<CandidateStage>();
  return std::make_unique<CarriagewayCandidates>(options.expressway, options.raster.cell_size_m,
                                                 options.raster.reach_m);
}

HypothesisBuilder MakeHypothesisBuilder(const EngineOptions& options) {
  using enum HypothesisBuilder::OnSeam;
  return HypothesisBuilder(options.profile == Profile::kExpressway ? kFollowsInLane : kKeepsPace);
}

std::unique_ptr<TrackingMethod> MakeTrackingMethod(const EngineOptions& options) {
  if (options.profile != Profile::kExpressway) return std::make_unique<TrackingMethod>();
  return std::make_unique<RegionTracking>(options.expressway.min_similarity,
                                          options.raster.cell_size_m);
}

GridMapper MakeGridMapper(const EngineOptions& options) {
  if (options.profile != Profile::kOffroad) return {options.grid, options.vehicle};
  return {options.grid, options.vehicle,
          DropLimits{.step_m = static_cast<float>(options.terrain.max_step_m),
                     .slope = static_cast<float>(options.terrain.max_slope),
                     .ditch_width_m = 4,
                     .max_gap_m = 7}};
}

CorridorExtractor MakeCorridorExtractor(const EngineOptions& options) {
  using enum CorridorExtractor::Way;
  return {options.corridors, options.vehicle, options.grid.cell_size_m,
          options.profile == Profile::kOffroad ? kTrack : kRoad};
}

}  // namespace sightline

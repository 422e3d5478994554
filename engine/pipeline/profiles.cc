#include "engine/pipeline/profiles.h"

#include <memory>

#include "engine/frontend/clusters/breakpoint_clusterer.h"
#include "engine/frontend/clusters/raster_clusterer.h"
#include "engine/frontend/clusters/region_grower.h"
#include "engine/frontend/ground/ground_classifier.h"
#include "engine/frontend/ground/terrain_classifier.h"
#include "engine/movable/association/carriageway_candidates.h"
#include "engine/movable/tracks/region_tracking.h"
#include "engine/stationary/corridors/road_course.h"
#include "engine/stationary/corridors/unpaved_course.h"

namespace sightline {
namespace {

RayCaster MakeRayCaster(const EngineOptions& options, DropLimits drops) {
  const GridOptions& grid = options.grid;
  return RayCaster({.reach_m = grid.size_m / 2,
                    .passage_height_m = grid.PassageHeight(options.vehicle),
                    .max_open_beam_height_m = static_cast<float>(grid.max_open_beam_height_m),
                    .max_hidden_height_m = static_cast<float>(grid.max_hidden_height_m),
                    .drops = drops});
}

// Urban: Rieken and Maurer (2020). The other profiles replace some of these stages.

FrontEndStages UrbanFrontEnd(const EngineOptions& options) {
  return {.ground = std::make_unique<GroundClassifier>(options.ground),
          .curbs = CurbDetector(options.curbs),
          .compressor = Compressor(options.compression),
          .density = DensityFilter(options.density),
          .clusterer = std::make_unique<BreakpointClusterer>(options.clustering),
          .ray_caster = MakeRayCaster(options, {.gutter_slope = 0.01F})};
}

WorldStages UrbanWorld(const EngineOptions& /*options*/) {
  return {.candidates = std::make_unique<CandidateStage>(),
          .tracking = std::make_unique<TrackingMethod>(),
          .layers = kRoadLayers,
          .course = std::make_unique<RoadCourse>()};
}

// Expressway: Xie, Xu and Wang (2019).

FrontEndStages ExpresswayFrontEnd(const EngineOptions& options) {
  FrontEndStages stages = UrbanFrontEnd(options);
  stages.clusterer = std::make_unique<RasterClusterer>(options.raster);
  return stages;
}

WorldStages ExpresswayWorld(const EngineOptions& options) {
  const RasterOptions& raster = options.raster;
  WorldStages stages = UrbanWorld(options);
  ExpresswayOptions expressway = options.expressway;
  expressway.fused_scans *= options.sensors();  // So many of each.
  stages.candidates =
      std::make_unique<CarriagewayCandidates>(expressway, raster.cell_size_m, raster.reach_m);
  stages.tracking =
      std::make_unique<RegionTracking>(options.expressway.min_similarity, raster.cell_size_m);
  return stages;
}

// Off-road: Steinhauser, Ruepp and Burschka (2008).

FrontEndStages OffroadFrontEnd(const EngineOptions& options) {
  const float passage_height_m = options.grid.PassageHeight(options.vehicle);
  FrontEndStages stages = UrbanFrontEnd(options);
  stages.ground = std::make_unique<TerrainClassifier>(options.terrain, passage_height_m);
  stages.curbs.reset();  // Ruts and tufts of grass would pass for curbs.
  stages.clusterer = std::make_unique<RegionGrower>(options.regions, passage_height_m);
  stages.ray_caster =
      MakeRayCaster(options, {.step_m = static_cast<float>(options.terrain.max_step_m),
                              .slope = static_cast<float>(options.terrain.max_slope),
                              .ditch_width_m = 4,
                              .max_gap_m = 7});
  stages.overhead_from_m = passage_height_m;
  return stages;
}

WorldStages OffroadWorld(const EngineOptions& options) {
  WorldStages stages = UrbanWorld(options);
  stages.layers = kTerrainLayers;
  stages.course = std::make_unique<UnpavedCourse>(options.vehicle);
  return stages;
}

}  // namespace

ProfileStages StagesOf(const EngineOptions& options) {
  switch (options.profile) {
    case Profile::kExpressway:
      return {ExpresswayFrontEnd, ExpresswayWorld};
    case Profile::kOffroad:
      return {OffroadFrontEnd, OffroadWorld};
    case Profile::kUrban:
      break;
  }
  return {UrbanFrontEnd, UrbanWorld};
}

}  // namespace sightline

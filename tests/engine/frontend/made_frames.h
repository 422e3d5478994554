#ifndef SIGHTLINE_TESTS_ENGINE_FRONTEND_MADE_FRAMES_H_
#define SIGHTLINE_TESTS_ENGINE_FRONTEND_MADE_FRAMES_H_

#include <cstdint>
#include <memory>
#include <utility>

#include "engine/frontend/clusters/breakpoint_clusterer.h"
#include "engine/frontend/front_end.h"
#include "engine/frontend/ground/ground_classifier.h"
#include "tests/engine/frontend/made_scans.h"

namespace sightline::test {

inline RayCaster MadeRayCaster(double reach_m) {
  return RayCaster({.reach_m = reach_m,
                    .passage_height_m = 2.2F,
                    .max_open_beam_height_m = 0.5F,
                    .max_hidden_height_m = 0.25F});
}

// A front end with the urban stages, for the scans of MakeScan.
struct MadeFrontEnd {
  explicit MadeFrontEnd(const PlacementOptions& placement = {}, uint8_t sensor = 0)
      : front_end(sensor, Deskewer(placement, {}, {.position = {0, 0, kSensorHeightM}})) {}

  const SensorFrame& Process(const Scan& scan, const PoseBuffer& poses) {
    StageTimer timer;
    return front_end.Process(scan, poses, &work, &timer);
  }

  FrontEnd front_end;
  FrontEndWorkspace work{{.ground = std::make_unique<GroundClassifier>(GroundOptions()),
                          .compressor = Compressor({}),
                          .density = DensityFilter({}),
                          .clusterer = std::make_unique<BreakpointClusterer>(ClusteringOptions()),
                          .ray_caster = MadeRayCaster(75)}};
};

// The frame of a range image that a test has filled in itself. It has no volumes.
struct FrameOfImage {
  explicit FrameOfImage(DeskewedScan image, double reach_m = 75)
      : scan(std::move(image)), ray_caster(MadeRayCaster(reach_m)) {
    table.column_start.resize(scan.columns() + 1);
    frame.start_s = scan.sweep.columns.front().time_s;
    frame.world_from_sensor = scan.world_from_sensor;
    frame.visibility = &visibility;
  }

  DeskewedScan scan;
  VolumeTable table;
  ScanHistory history;
  GroundTexture texture;
  RayCaster ray_caster;
  RangeImageVisibility visibility{scan, table, history, texture, ray_caster};
  SensorFrame frame;
};

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_ENGINE_FRONTEND_MADE_FRAMES_H_

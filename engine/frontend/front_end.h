#ifndef SIGHTLINE_ENGINE_FRONTEND_FRONT_END_H_
#define SIGHTLINE_ENGINE_FRONTEND_FRONT_END_H_

#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "engine/core/frame/sensor_frame.h"
#include "engine/core/frame/stage_timer.h"
#include "engine/core/pose_buffer.h"
#include "engine/core/scan.h"
#include "engine/frontend/clusters/cluster_stage.h"
#include "engine/frontend/deskewer.h"
#include "engine/frontend/ground/curb_detector.h"
#include "engine/frontend/ground/ground_stage.h"
#include "engine/frontend/visibility/range_image_visibility.h"
#include "engine/frontend/volumes/compressor.h"
#include "engine/frontend/volumes/density_filter.h"

namespace sightline {

// The stages of a front end that carry nothing from one scan to the next. A profile chooses them.
struct FrontEndStages {
  std::unique_ptr<GroundStage> ground;
  std::optional<CurbDetector> curbs;
  Compressor compressor;
  DensityFilter density;
  std::unique_ptr<ClusterStage> clusterer;
  RayCaster ray_caster;
  // Raised points higher than this are labelled kOverhead.
  float overhead_from_m = std::numeric_limits<float>::infinity();
};

// The memory in which one scan is processed. Front ends can take turns with one.
struct FrontEndWorkspace {
  explicit FrontEndWorkspace(FrontEndStages chosen) : stages(std::move(chosen)) {}

  FrontEndStages stages;
  DeskewedScan scan;
  VolumeTable volumes;
  std::optional<RangeImageVisibility> visibility;
  SensorFrame frame;
};

// What the world model has concluded of one cluster, for the labels of its points.
struct PointMotion {
  MotionClass motion_class = MotionClass::kStationary;
  bool moving = false;
};

// Turns the scans of one sensor into SensorFrames. Nothing outside this folder knows of range
// images, rings, columns or the seam of a sweep.
class FrontEnd {
 public:
  struct State {
    ScanHistory::State history;
    GroundTexture::State texture;
  };

  FrontEnd(uint8_t sensor, Deskewer deskewer) : sensor_(sensor), deskewer_(std::move(deskewer)) {}

  State Save() const { return {history_.state(), texture_.state()}; }
  void Restore(State state);
  // Forgets the earlier scans.
  void Clear() { Restore({}); }

  // As in Deskewer.
  void SetMount(const Pose& vehicle_from_sensor, bool poses_of_sensor,
                const Pose& first_from_sensor = {}) {
    deskewer_.SetMount(vehicle_from_sensor, poses_of_sensor, first_from_sensor);
  }

  // With a map, which must outlast the front end, the ground that other sensors have seen guides
  // the search for it, and frames have ground_samples.
  void set_ground_map(const GroundMap* map) { ground_map_ = map; }

  // What the last scans saw. It stays valid while other front ends use the workspace.
  const ScanHistory& history() const { return history_; }

  // Whether to fill SensorFrame::surface_samples.
  void set_sample_surfaces(bool sample) { sample_surfaces_ = sample; }

  // `scan` must have passed CheckScan. The frame lives in `work`.
  const SensorFrame& Process(const Scan& scan, const PoseBuffer& poses, FrontEndWorkspace* work,
                             StageTimer* timer);
  // Takes a scan only as far as its clusters, and remembers nothing of it. The frame's Visibility
  // knows only the present volumes: it cannot inspect or cast rays.
  const SensorFrame& Preview(const Scan& scan, const PoseBuffer& poses, FrontEndWorkspace* work);

  // One label for each input point of `scan`, which `work` must hold. `motions` are by cluster.
  void LabelPoints(const Scan& scan, const FrontEndWorkspace& work, const Clusters& clusters,
                   std::span<const PointMotion> motions,
                   std::vector<ClassifiedPoint>* points) const;

 private:
  void Deskew(const Scan& scan, const PoseBuffer& poses, FrontEndWorkspace* work);

  void Sample(FrontEndWorkspace* work) const;
  const SensorFrame& FinishFrame(FrontEndWorkspace* work) const;

  uint8_t sensor_;
  bool sample_surfaces_ = false;
  const GroundMap* ground_map_ = nullptr;
  Deskewer deskewer_;
  ScanHistory history_;
  GroundTexture texture_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_FRONT_END_H_

#ifndef SIGHTLINE_ENGINE_PIPELINE_PIPELINE_H_
#define SIGHTLINE_ENGINE_PIPELINE_PIPELINE_H_

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "engine/ego/mount_estimator.h"
#include "engine/ego/odometry.h"
#include "engine/frontend/front_end.h"
#include "engine/pipeline/engine_state.h"
#include "engine/pipeline/workspace.h"
#include "engine/pipeline/world_model.h"

namespace sightline {

// The inside of an Engine: it takes each scan through ego motion, the front end and the world
// model. Its methods are those of Engine.
class Pipeline {
 public:
  explicit Pipeline(const EngineOptions& options);

  const EngineOptions& options() const { return options_; }
  absl::Status SetPaths(std::vector<Path> paths) { return world_.SetPaths(std::move(paths)); }

  // The input must have passed CheckInput.
  void Process(const Scan& scan, const PoseBuffer& given_poses, Result* result);
  void ClassifyPoints(const Scan& scan, std::vector<ClassifiedPoint>* points) const;
  void ReleaseScan();

  EngineState Save() const;
  absl::Status Restore(EngineState state);

 private:
  // Starts afresh if time or pose has jumped since the last scan.
  ResetCause ResetAtBreak(const Scan& scan, const PoseBuffer& given_poses);
  void ForgetWorld();
  // Returns the mount, given or estimated, and tells the front end.
  Pose UpdateMount(const Scan& scan);
  void EstimateEgoMotion(const Scan& scan, const Pose& vehicle_from_sensor);
  void Summarise(const Scan& scan, const PoseBuffer& poses, const SensorFrame& frame,
                 Result* result) const;

  EngineOptions options_;
  std::optional<TimedPose> last_scan_;
  MountEstimator mount_;
  std::optional<Odometry> odometry_;
  FrontEnd front_end_;
  WorldModel world_;

  // Scratch memory.
  std::shared_ptr<WorkspacePool> workspaces_;
  std::unique_ptr<Workspace> work_;
  bool holds_scan_ = false;  // work_ holds the last scan, fully processed.
  std::vector<TrackedBox> boxes_;
  std::vector<Vec3> ground_samples_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PIPELINE_PIPELINE_H_

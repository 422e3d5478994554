#ifndef SIGHTLINE_ENGINE_PIPELINE_PIPELINE_H_
#define SIGHTLINE_ENGINE_PIPELINE_PIPELINE_H_

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "engine/ego/odometry.h"
#include "engine/ego/pose_check.h"
#include "engine/pipeline/engine_state.h"
#include "engine/pipeline/mount_keeper.h"
#include "engine/pipeline/sensor_rig.h"
#include "engine/pipeline/workspace.h"
#include "engine/pipeline/world_model.h"

namespace sightline {

// The inside of an Engine: it takes each scan through ego motion, the front end and the world
// model. Its methods are those of Engine.
class Pipeline {
 public:
  explicit Pipeline(const EngineOptions& options);

  absl::Status SetPaths(std::vector<Path> paths) { return world_.SetPaths(std::move(paths)); }

  absl::Status CheckInput(int sensor, const Scan& scan, const PoseBuffer& given_poses) const;
  absl::Status CheckAddedInput(int sensor, const Scan& scan, const PoseBuffer& given_poses) const;
  // The input of these two must have passed its check.
  void Process(int sensor, const Scan& scan, const PoseBuffer& given_poses, Result* result);
  void AddScan(int sensor, const Scan& scan, const PoseBuffer& given_poses, Result* result);
  absl::Status AddImage(const GreyImage& image, const PoseBuffer& given_poses);
  void ClassifyPoints(const Scan& scan, std::vector<ClassifiedPoint>* points) const;
  void ReleaseScan();

  EngineState Save() const;
  absl::Status Restore(EngineState state);

 private:
  bool poses_of_sensor() const { return odometry_ || options_.pose_source == PoseSource::kSensor; }
  // Without the mount, the vehicle's attitude is unknown, and so are its landmarks.
  bool checks_poses() const {
    return !odometry_ && options_.pose_check.enabled && !mount_.assumed();
  }
  Pose PosedFromVehicle() const;
  // Whether the poses at the last result could be relied on.
  bool poses_trusted() const { return !last_scan_ || !pose_check_.IsUnreliable(last_scan_->time); }

  void BeginScan(int sensor, Result* result);
  void CheckSensor(const SensorFrame& frame);
  void JudgeSensors(TimeNs time, Result* result);
  void UpdateWorld(const SensorFrame& frame, StageTimer* timer, Result* result);

  // Starts afresh if time or pose has jumped since the last scan, or its pose was unreliable.
  ResetCause ResetAtBreak(const Scan& scan, const PoseBuffer& given_poses);
  void ForgetWorld();
  void UpdateMount(const Scan& scan, const PoseBuffer& given_poses, Result* result);
  // The poses to deskew the scan with: the given ones, odometry's, or a stand-in. Never null.
  const PoseBuffer* ChoosePoses(int sensor, const Scan& scan, const PoseBuffer& given_poses);
  // Poses that stay at one, or `otherwise` if that is invalid.
  const PoseBuffer* StandingAt(const TimedPose& pose, const PoseBuffer& otherwise);
  const PoseBuffer& EstimateEgoMotion(const Scan& scan, const Pose& first_world_from_sensor);
  // Sets the result's pose_distrusted, and perhaps its reset.
  void CheckPoses(const SensorFrame& frame, const PoseBuffer& given_poses, Result* result);
  void LearnFromFrame(const SensorFrame& frame, Result* result);
  void Summarise(const Scan& scan, const PoseBuffer& given_poses, const SensorFrame& frame,
                 Result* result) const;

  EngineOptions options_;
  std::optional<TimedPose> last_scan_;
  std::optional<Pose> last_world_from_sensor_;
  MountKeeper mount_;
  PoseCheck pose_check_;
  std::optional<Odometry> odometry_;
  SensorRig rig_;
  WorldModel world_;

  // Scratch memory.
  std::shared_ptr<WorkspacePool> workspaces_;
  std::unique_ptr<Workspace> work_;
  bool holds_scan_ = false;  // work_ holds the last scan, fully processed.
  int last_sensor_ = 0;      // Of that scan.
  bool left_out_ = false;    // The world model did not take it in.
  std::vector<TrackedBox> boxes_;
  PoseBuffer standing_pose_{1};
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PIPELINE_PIPELINE_H_

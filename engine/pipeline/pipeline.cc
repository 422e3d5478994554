#include "engine/pipeline/pipeline.h"

#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "engine/frontend/scan_check.h"
#include "engine/pipeline/input_check.h"
#include "engine/pipeline/profiles.h"

namespace sightline {

Pipeline::Pipeline(const EngineOptions& options)
    : options_(options),
      mount_(options),
      pose_check_(options.pose_check),
      rig_(options),
      world_(options, StagesOf(options).world(options), &rig_.ground()),
      workspaces_(WorkspacePool::For(options)) {
  if (options.pose_source == PoseSource::kOdometry) odometry_.emplace();
}

absl::Status Pipeline::CheckInput(int sensor, const Scan& scan,
                                  const PoseBuffer& given_poses) const {
  if (sensor < 0 || sensor >= rig_.size()) {
    return absl::InvalidArgumentError(absl::StrCat("there is no sensor ", sensor));
  }
  if (absl::Status status = CheckScan(scan); !status.ok()) return status;
  if (!odometry_) return CheckPosesCover(scan, given_poses, options_);
  const bool beyond_odometry = sensor != 0 && odometry_->has_begun() &&
                               ToSeconds(scan.end_time() - odometry_->poses().newest_time()) >
                                   options_.max_pose_extrapolation_s;
  return beyond_odometry ? absl::FailedPreconditionError(
                               "no pose covers the scan: odometry needs the first sensor's scans")
                         : absl::OkStatus();
}

absl::Status Pipeline::CheckAddedInput(int sensor, const Scan& scan,
                                       const PoseBuffer& given_poses) const {
  if (sensor == 0) return absl::InvalidArgumentError("the first sensor's scans go to Process");
  if (absl::Status status = CheckInput(sensor, scan, given_poses); !status.ok()) return status;
  if (!last_scan_) return absl::OkStatus();
  // A scan may be ahead by the first sensor's period. One that is far behind would undo newer ones.
  const double max_apart_s = scan.end_time() > last_scan_->time ? 1 : 0.6;
  return CheckNearLastResult("scan", scan.end_time(), last_scan_->time, max_apart_s);
}

void Pipeline::Process(int sensor, const Scan& scan, const PoseBuffer& given_poses,
                       Result* result) {
  StageTimer timer;
  const PoseBuffer* poses = nullptr;
  BeginScan(sensor, result);

  result->reset = ResetAtBreak(scan, given_poses);
  if (sensor == 0) timer.Run(Stage::kOdometry, [&] { UpdateMount(scan, given_poses, result); });
  world_.GetTrackedBoxes(&boxes_);
  timer.Run(Stage::kOdometry, [&] { poses = ChoosePoses(sensor, scan, given_poses); });
  const SensorFrame& frame =
      rig_.front_end(sensor).Process(scan, *poses, &work_->front_end, &timer);
  timer.Run(Stage::kOdometry, [&] { CheckSensor(frame); });
  timer.Run(Stage::kOdometry, [&] { CheckPoses(frame, given_poses, result); });
  timer.Run(Stage::kGrid, [&] { JudgeSensors(frame.time, result); });
  UpdateWorld(frame, &timer, result);
  if (sensor == 0) timer.Run(Stage::kOdometry, [&] { LearnFromFrame(frame, result); });
  Summarise(scan, given_poses, frame, result);

  result->stage_ns = timer.totals_ns();
  holds_scan_ = true;
}

void Pipeline::AddScan(int sensor, const Scan& scan, const PoseBuffer& given_poses,
                       Result* result) {
  StageTimer timer;
  BeginScan(sensor, result);

  world_.GetTrackedBoxes(&boxes_);
  const PoseBuffer& poses = *ChoosePoses(sensor, scan, given_poses);
  const SensorFrame& frame = rig_.front_end(sensor).Process(scan, poses, &work_->front_end, &timer);
  timer.Run(Stage::kOdometry, [&] { CheckSensor(frame); });
  left_out_ |= !poses_trusted();
  if (!left_out_) world_.TakeIn(frame, boxes_, &work_->observation, &timer);
  Summarise(scan, given_poses, frame, result);

  result->stage_ns = timer.totals_ns();
  holds_scan_ = true;
}

absl::Status Pipeline::AddImage(const GreyImage& image, const PoseBuffer& given_poses) {
  constexpr double kMaxAgeS = 0.3;
  if (absl::Status status = CheckImage(image, options_); !status.ok()) return status;
  if (!last_scan_ || !options_.camera)
    return absl::FailedPreconditionError("no scan has been processed yet");
  if (absl::Status status = CheckNearLastResult("image", image.time, last_scan_->time, kMaxAgeS);
      !status.ok())
    return status;
  const PoseBuffer& poses = odometry_ ? odometry_->poses() : given_poses;
  if (poses.empty() ||
      ToSeconds(poses.DistanceTo(image.time)) > options_.max_pose_extrapolation_s) {
    return absl::FailedPreconditionError("no pose covers the image");
  }
  if (mount_.assumed() || !poses_trusted()) return absl::OkStatus();
  const Pose vehicle_from_first = mount_.vehicle_from_sensor();
  const Pose world_from_first =
      poses.At(image.time) * (poses_of_sensor() ? Pose() : vehicle_from_first);
  world_.AddImage({*options_.camera, image, world_from_first * rig_.first_from_camera(),
                   world_from_first * Inverse(vehicle_from_first)});
  return absl::OkStatus();
}

void Pipeline::BeginScan(int sensor, Result* result) {
  // If the last scan ended in an exception, its workspace is half used and must be replaced.
  if (!std::exchange(holds_scan_, false)) work_ = workspaces_->Take();
  last_sensor_ = sensor;
  result->warnings.clear();
  result->grid.blocks.clear();  // Otherwise the last result would make every block be copied.
  rig_.SetMounts(mount_.vehicle_from_sensor(), poses_of_sensor());
}

void Pipeline::CheckSensor(const SensorFrame& frame) {
  left_out_ = frame.sensor != 0 && mount_.assumed();
  if (left_out_) {
    rig_.Note(frame);
    rig_.front_end(frame.sensor).Clear();
  } else {
    rig_.Check(frame, poses_trusted());
    left_out_ = rig_.misaligned(frame.sensor);
  }
  world_.set_trusts_blind_zone(rig_.all_have_looked());
}

void Pipeline::JudgeSensors(TimeNs time, Result* result) {
  for (const int sensor : rig_.Judge(time, &result->sensors)) {
    if (rig_.size() > 1) world_.ForgetSensor(sensor, /*was_wrong=*/rig_.misaligned(sensor));
  }
}

void Pipeline::UpdateWorld(const SensorFrame& frame, StageTimer* timer, Result* result) {
  if (result->pose_distrusted) {
    left_out_ = false;
    world_.ShowObstaclesOnly(frame, &work_->observation, result);
  } else if (left_out_) {
    world_.Publish(frame.time, frame.world_from_vehicle, timer, result);
  } else {
    world_.Update(frame, boxes_, &work_->observation, timer, result);
  }
}

ResetCause Pipeline::ResetAtBreak(const Scan& scan, const PoseBuffer& given_poses) {
  const bool falls_back =
      !odometry_ && options_.pose_check.fall_back_on_odometry && pose_check_.condemned();
  if (falls_back) odometry_.emplace();
  const TimedPose now = {scan.end_time(), odometry_ ? Pose() : given_poses.At(scan.end_time())};
  ResetCause cause = last_scan_ ? FindBreak(*last_scan_, now, options_) : ResetCause::kNone;
  const bool was_unreliable = !poses_trusted();
  // Before the first result, nothing shows that another sensor is on another clock.
  const bool began_ahead = !last_scan_ && rig_.HasScanAfter(now.time + kNsPerSecond);
  if (began_ahead) ForgetWorld();
  if (began_ahead || cause == ResetCause::kTimeWentBack || cause == ResetCause::kTimeJumped)
    rig_.ForgetTimes();
  last_scan_ = now;
  if (falls_back) {
    cause = ResetCause::kPoseJumped;
    pose_check_.Clear();
  } else if (cause == ResetCause::kPoseJumped && checks_poses()) {
    if (!pose_check_.NoteJump(now.time)) cause = ResetCause::kNone;
  } else if (cause != ResetCause::kNone) {
    pose_check_.Clear();
  }
  if (cause != ResetCause::kNone || was_unreliable) {
    ForgetWorld();
    last_world_from_sensor_.reset();
  }
  if (cause != ResetCause::kNone && odometry_) odometry_->Clear();
  return cause;
}

void Pipeline::ForgetWorld() {
  rig_.ForgetScans();
  world_.Clear();
}

void Pipeline::UpdateMount(const Scan& scan, const PoseBuffer& given_poses, Result* result) {
  const Pose before = mount_.unturned_from_sensor();
  const bool attitude_given = !odometry_ && poses_of_sensor();
  mount_.AddScan(
      scan,
      attitude_given ? std::optional(given_poses.At(scan.end_time()).orientation) : std::nullopt,
      &result->warnings);
  // Odometry took "up" from the mount at its first scan. If that was far off, so is its world.
  const Pose correction = mount_.unturned_from_sensor() * Inverse(before);
  if (odometry_ && odometry_->has_begun() && Leveller::IsNeeded(correction.orientation)) {
    odometry_->Clear();
    ForgetWorld();
    last_world_from_sensor_.reset();
    result->reset = ResetCause::kPoseJumped;
  }
  rig_.SetMounts(mount_.vehicle_from_sensor(), poses_of_sensor());
  rig_.front_end(0).set_sample_surfaces(odometry_.has_value());
}

Pose Pipeline::PosedFromVehicle() const {
  return poses_of_sensor() ? Inverse(mount_.unturned_from_sensor()) : Pose();
}

const PoseBuffer* Pipeline::ChoosePoses(int sensor, const Scan& scan,
                                        const PoseBuffer& given_poses) {
  if (odometry_ && sensor == 0) return &EstimateEgoMotion(scan, mount_.vehicle_from_sensor());
  if (odometry_ && odometry_->has_begun()) return &odometry_->poses();
  // Odometry takes the vehicle to stand during its first scan.
  if (odometry_) return StandingAt({scan.end_time(), mount_.vehicle_from_sensor()}, given_poses);
  const Pose vehicle = given_poses.At(scan.end_time()) * PosedFromVehicle();
  if (!checks_poses() || IsUpright(vehicle)) return &given_poses;
  // Under a pose that lays the vehicle on its side no ground would be found. An upright one stands
  // in, so that obstacles are still seen and the fault can be diagnosed.
  const Pose upright = {vehicle.position, FromRollPitchYaw(0, 0, Heading(vehicle))};
  return StandingAt({scan.end_time(), upright * Inverse(PosedFromVehicle())}, given_poses);
}

const PoseBuffer* Pipeline::StandingAt(const TimedPose& pose, const PoseBuffer& otherwise) {
  standing_pose_.Clear();
  return standing_pose_.Add(pose).ok() ? &standing_pose_ : &otherwise;
}

// Odometry needs the scan's clusters, and the final clusters need odometry's result. So the front
// end first previews the scan with the predicted motion. The tracks tell odometry what to ignore.
const PoseBuffer& Pipeline::EstimateEgoMotion(const Scan& scan,
                                              const Pose& first_world_from_sensor) {
  odometry_->Predict(scan.start_time(), scan.end_time(), first_world_from_sensor);
  const SensorFrame& preview =
      rig_.front_end(0).Preview(scan, odometry_->poses(), &work_->front_end);
  odometry_->Correct(preview, boxes_);
  if (odometry_->just_started() && scan.start_time() != scan.end_time()) ForgetWorld();
  return odometry_->poses();
}

void Pipeline::CheckPoses(const SensorFrame& frame, const PoseBuffer& given_poses, Result* result) {
  result->pose_distrusted = false;
  if (!checks_poses()) return;
  // Only the first sensor checks the poses. While it is silent, its last verdict holds.
  if (frame.sensor != 0) {
    result->pose_distrusted = !poses_trusted();
    return;
  }
  if (rig_.misaligned(0)) return pose_check_.Clear();
  const Pose unturned = frame.world_from_sensor * Inverse(mount_.unturned_from_sensor());
  if (pose_check_.Check(frame, {given_poses, PosedFromVehicle(), unturned}, &result->warnings)) {
    result->reset = ResetCause::kPoseJumped;
  }
  result->pose_distrusted = pose_check_.IsUnreliable(frame.time);
}

void Pipeline::LearnFromFrame(const SensorFrame& frame, Result* result) {
  if (left_out_) return;
  if (odometry_) odometry_->Remember(frame, world_.clusters());
  mount_.CheckOutline(frame, &result->warnings);
  // The vehicle's own poses do not tell which way the sensor faces.
  if (result->pose_distrusted || !poses_of_sensor()) return;
  if (last_world_from_sensor_)
    mount_.AddTravel(*last_world_from_sensor_, frame.world_from_sensor, &result->warnings);
  last_world_from_sensor_ = frame.world_from_sensor;
}

void Pipeline::Summarise(const Scan& scan, const PoseBuffer& given_poses, const SensorFrame& frame,
                         Result* result) const {
  result->time = frame.time;
  result->world_from_vehicle = frame.world_from_vehicle;
  result->world_from_sensor = frame.world_from_sensor;
  result->world_from_first_sensor = frame.sensor == 0
                                        ? frame.world_from_sensor
                                        : frame.world_from_vehicle * mount_.vehicle_from_sensor();
  result->pose_extrapolated = !odometry_ && (given_poses.DistanceTo(scan.start_time()) > 0 ||
                                             given_poses.DistanceTo(scan.end_time()) > 0);
  result->pose_unsure = odometry_ && odometry_->unsure();
  result->fell_back_on_odometry = odometry_ && options_.pose_source != PoseSource::kOdometry;
  result->mount_assumed = mount_.assumed();
  result->heading_from_travel = mount_.heading_from_travel();
  result->counts = {
      .returns = frame.returns,
      .ground_points = frame.ground_returns,
      .volumes = static_cast<int>(frame.volumes.size()),
      .clusters = left_out_ ? frame.clusters.size() : world_.clusters().clusters.size(),
      .tracks = world_.track_count()};
}

void Pipeline::ClassifyPoints(const Scan& scan, std::vector<ClassifiedPoint>* points) const {
  points->clear();
  if (!holds_scan_) return;
  const FrontEnd& front_end = rig_.front_end(last_sensor_);
  if (left_out_) {
    const Clusters& clusters = work_->front_end.frame.clusters;
    return front_end.LabelPoints(scan, work_->front_end, clusters,
                                 std::vector<PointMotion>(clusters.size()), points);
  }
  const LabelledClusters& labelled = world_.clusters();
  std::vector<PointMotion> motions(labelled.labels.size());
  for (int cluster = 0; cluster < motions.size(); ++cluster) {
    motions[cluster] = {labelled.labels[cluster].motion.motion_class, world_.IsMoving(cluster)};
  }
  front_end.LabelPoints(scan, work_->front_end, labelled.clusters, motions, points);
}

void Pipeline::ReleaseScan() {
  if (std::exchange(holds_scan_, false)) workspaces_->Return(std::move(work_));
}

EngineState Pipeline::Save() const {
  return {.options = AllOptionValues(options_),
          .last_scan = last_scan_,
          .last_world_from_sensor = last_world_from_sensor_,
          .mount = mount_.Save(),
          .pose_check = pose_check_.state(),
          .odometry = odometry_ ? std::optional(odometry_->Save()) : std::nullopt,
          .rig = rig_.Save(),
          .world = world_.Save()};
}

absl::Status Pipeline::Restore(EngineState state) {
  const OptionValues own = AllOptionValues(options_);
  if (own != state.options) {
    const auto differing =
        std::mismatch(own.begin(), own.end(), state.options.begin(), state.options.end()).first;
    return absl::FailedPreconditionError(
        absl::StrCat("the engine state was saved with another value of ",
                     differing == own.end() ? "an unknown option" : differing->first));
  }
  const bool needs_odometry = options_.pose_source == PoseSource::kOdometry;
  const bool odometry_fits = state.odometry
                                 ? needs_odometry || options_.pose_check.fall_back_on_odometry
                                 : !needs_odometry;
  if (!odometry_fits || !MountEstimator::IsValid(state.mount.estimate) ||
      !PoseCheck::IsValid(state.pose_check) || !rig_.CanRestore(state.rig) ||
      !world_.CanRestore(state.world)) {
    return absl::DataLossError("the engine state is damaged: its parts do not fit together");
  }
  ReleaseScan();
  last_scan_ = state.last_scan;
  mount_.Restore(std::move(state.mount));
  last_world_from_sensor_ = state.last_world_from_sensor;
  pose_check_.Restore(std::move(state.pose_check));
  odometry_.reset();
  if (state.odometry) odometry_.emplace().Restore(*std::move(state.odometry));
  rig_.Restore(std::move(state.rig));
  world_.Restore(std::move(state.world));
  return absl::OkStatus();
}

}  // namespace sightline

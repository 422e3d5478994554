#include "engine/pipeline/pipeline.h"

#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "engine/frontend/sampling.h"
#include "engine/pipeline/input_check.h"
#include "engine/pipeline/profiles.h"

namespace sightline {

Pipeline::Pipeline(const EngineOptions& options)
    : options_(options),
      front_end_(/*sensor=*/0,
                 Deskewer(options.placement, options.vehicle, options.vehicle_from_sensor),
                 /*sample_surfaces=*/options.pose_source == PoseSource::kOdometry),
      world_(options, StagesOf(options).world(options)),
      workspaces_(WorkspacePool::For(options)) {
  if (options.pose_source == PoseSource::kOdometry) odometry_.emplace();
}

void Pipeline::Process(const Scan& scan, const PoseBuffer& given_poses, Result* result) {
  // If the last scan ended in an exception, its workspace is half used and must be replaced.
  if (!std::exchange(holds_scan_, false)) work_ = workspaces_->Take();
  StageTimer timer;

  result->reset = ResetAtBreak(scan, given_poses);
  world_.GetTrackedBoxes(&boxes_);
  timer.Run(Stage::kOdometry, [&] {
    const Pose mount = UpdateMount(scan);
    if (odometry_) EstimateEgoMotion(scan, mount);
  });
  const PoseBuffer& poses = odometry_ ? odometry_->poses() : given_poses;
  const SensorFrame& frame = front_end_.Process(scan, poses, &work_->front_end, &timer);
  world_.Update(frame, boxes_, &work_->observation, &timer, result);
  if (odometry_)
    timer.Run(Stage::kOdometry, [&] { odometry_->Remember(frame, world_.clusters()); });
  Summarise(scan, poses, frame, result);

  result->stage_ns = timer.totals_ns();
  holds_scan_ = true;
}

// Odometry needs the scan's clusters, and the final clusters need odometry's result. So the front
// end first previews the scan with the predicted motion. The tracks tell odometry what to ignore.
void Pipeline::EstimateEgoMotion(const Scan& scan, const Pose& vehicle_from_sensor) {
  odometry_->Predict(scan.start_time(), scan.end_time(), vehicle_from_sensor);
  const SensorFrame& preview = front_end_.Preview(scan, odometry_->poses(), &work_->front_end);
  odometry_->Correct(preview, boxes_);
  if (odometry_->just_started() && scan.start_time() != scan.end_time()) ForgetWorld();
}

ResetCause Pipeline::ResetAtBreak(const Scan& scan, const PoseBuffer& given_poses) {
  const TimedPose now = {scan.end_time(), odometry_ ? Pose() : given_poses.At(scan.end_time())};
  const ResetCause cause = last_scan_ ? FindBreak(*last_scan_, now, options_) : ResetCause::kNone;
  last_scan_ = now;
  if (cause == ResetCause::kNone) return cause;
  ForgetWorld();
  if (odometry_) odometry_->Clear();
  return cause;
}

void Pipeline::ForgetWorld() {
  front_end_.Clear();
  world_.Clear();
}

Pose Pipeline::UpdateMount(const Scan& scan) {
  if (options_.estimate_mount && mount_.needs_scans()) {
    SampleNearGround(scan, &ground_samples_);
    mount_.Add(ground_samples_);
  }
  const Pose mount =
      mount_.vehicle_from_sensor().value_or(Normalised(options_.vehicle_from_sensor));
  front_end_.SetMount(mount, options_.pose_source != PoseSource::kVehicle);
  return mount;
}

void Pipeline::Summarise(const Scan& scan, const PoseBuffer& poses, const SensorFrame& frame,
                         Result* result) const {
  result->time = frame.time;
  result->world_from_vehicle = frame.world_from_vehicle;
  result->world_from_sensor = frame.world_from_sensor;
  result->pose_extrapolated = !odometry_ && (poses.DistanceTo(scan.start_time()) > 0 ||
                                             poses.DistanceTo(scan.end_time()) > 0);
  result->pose_unsure = odometry_ && odometry_->unsure();
  result->mount_assumed = options_.estimate_mount && !mount_.vehicle_from_sensor();
  result->counts = {.returns = frame.returns,
                    .ground_points = frame.ground_returns,
                    .volumes = static_cast<int>(frame.volumes.size()),
                    .clusters = world_.clusters().clusters.size(),
                    .tracks = world_.track_count()};
}

void Pipeline::ClassifyPoints(const Scan& scan, std::vector<ClassifiedPoint>* points) const {
  points->clear();
  if (!holds_scan_) return;
  const LabelledClusters& labelled = world_.clusters();
  std::vector<PointMotion> motions(labelled.labels.size());
  for (int cluster = 0; cluster < motions.size(); ++cluster) {
    motions[cluster] = {labelled.labels[cluster].motion.motion_class, world_.IsMoving(cluster)};
  }
  FrontEnd::LabelPoints(scan, work_->front_end, labelled.clusters, motions, points);
}

void Pipeline::ReleaseScan() {
  if (std::exchange(holds_scan_, false)) workspaces_->Return(std::move(work_));
}

EngineState Pipeline::Save() const {
  return {.options = AllOptionValues(options_),
          .last_scan = last_scan_,
          .mount = mount_.state(),
          .odometry = odometry_ ? std::optional(odometry_->Save()) : std::nullopt,
          .front_end = front_end_.Save(),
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
  if (state.odometry.has_value() != odometry_.has_value() ||
      !MountEstimator::IsValid(state.mount) || !ScanHistory::IsValid(state.front_end.history) ||
      !world_.CanRestore(state.world)) {
    return absl::DataLossError("the engine state is damaged: its parts do not fit together");
  }
  ReleaseScan();
  last_scan_ = state.last_scan;
  mount_.Restore(std::move(state.mount));
  if (odometry_) odometry_->Restore(*std::move(state.odometry));
  front_end_.Restore(std::move(state.front_end));
  world_.Restore(std::move(state.world));
  return absl::OkStatus();
}

}  // namespace sightline

#include "engine/engine.h"

#include <algorithm>
#include <chrono>
#include <optional>
#include <utility>

#include "engine/core/parallel.h"
#include "engine/core/simd.h"
#include "engine/input_check.h"
#include "engine/movable/hypothesis_builder.h"
#include "engine/movable/tracker.h"
#include "engine/odometry/mount_estimator.h"
#include "engine/odometry/odometry.h"
#include "engine/profiles.h"
#include "engine/stationary/corridor_extractor.h"
#include "engine/stationary/grid_mapper.h"
#include "engine/workspace.h"

namespace sightline {
namespace {

template <typename Work>
TimeNs TimeOf(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  const std::chrono::nanoseconds elapsed = std::chrono::steady_clock::now() - start;
  return elapsed.count();
}

}  // namespace

class Engine::Pipeline {
 public:
  explicit Pipeline(const EngineOptions& options)
      : options_(options),
        workspaces_(WorkspacePool::For(options)),
        placer_(options.placement, options.vehicle, options.vehicle_from_sensor),
        motion_(options.motion),
        candidates_(MakeCandidateStage(options)),
        mapper_(MakeGridMapper(options)),
        corridors_(MakeCorridorExtractor(options)),
        builder_(MakeHypothesisBuilder(options)),
        tracker_(options.tracker, MakeTrackingMethod(options)) {
    if (options.pose_source == PoseSource::kOdometry) odometry_.emplace();
  }

  const EngineOptions& options() const { return options_; }
  absl::Status SetPaths(std::vector<Path> paths) { return corridors_.SetPaths(std::move(paths)); }

  void Run(const Scan& scan, const PoseBuffer& given_poses, Result* result) {
    const auto run = [result](Stage stage, auto work) {
      result->stage_ns[static_cast<int>(stage)] += TimeOf(work);
    };
    // An exception may have left the workspace half used.
    if (!std::exchange(holds_scan_, false)) work_ = workspaces_->Take();
    PlacedScan& placed = work_->placed;
    Clusters& clusters = work_->clusters;
    result->stage_ns = {};
    result->grid.blocks.clear();  // Otherwise the last result would make every block be copied.
    result->reset = ResetAtBreak(scan, given_poses);
    tracker_.GetBoxes(&boxes_);
    const PoseBuffer& poses = odometry_ ? odometry_->poses() : given_poses;

    run(Stage::kOdometry, [&] { FindEgoMotion(scan); });
    run(Stage::kPlacement, [&] { placer_.Place(scan, poses, &placed); });
    run(Stage::kGround, [&] { work_->ground->Classify(&placed); });
    SideBySide([&] { run(Stage::kCompression, [&] { Compress(); }); },
               [&] { run(Stage::kCurbs, [&] { FindCurbs(); }); });
    work_->curbs.Mark(&placed);

    const auto group_and_judge = [&] {
      run(Stage::kClustering, [&] { work_->clusterer->Group(placed, &clusters); });
      run(Stage::kMotion, [&] { ClassifyMotion(result); });
    };
    const auto observe = [&] {
      run(Stage::kGrid, [&] { mapper_.Observe(placed, clusters, &work_->observation); });
    };
    SideBySide(group_and_judge, observe);
    run(Stage::kGrid, [&] { mapper_.Update(placed, clusters, boxes_, &work_->observation); });

    const auto stationary_model = [&] {
      run(Stage::kCorridors, [&] {
        corridors_.Extract(mapper_.grid(), placed.world_from_vehicle, &result->corridors);
      });
    };
    const auto movable_model = [&] {
      std::span<const Hypothesis> hypotheses;
      run(Stage::kHypotheses, [&] { hypotheses = builder_.Build(placed, clusters, boxes_); });
      run(Stage::kTracking, [&] { tracker_.Update(placed, clusters, hypotheses); });
      if (odometry_) run(Stage::kOdometry, [&] { odometry_->Remember(placed, clusters); });
      Summarise(scan, poses, result);
    };
    SideBySide(stationary_model, movable_model);
    holds_scan_ = true;
  }

  bool holds_scan() const { return holds_scan_; }
  void ReleaseScan() {
    if (std::exchange(holds_scan_, false)) workspaces_->Return(std::move(work_));
  }

  ClassifiedPoint Classify(int cell) const {
    if (cell == Scan::kNoCell) return {};
    const PlacedScan& placed = work_->placed;
    const Clusters& clusters = work_->clusters;
    ClassifiedPoint point = {.x = placed.x[cell],
                             .y = placed.y[cell],
                             .z = placed.z[cell],
                             .intensity = placed.intensity[cell],
                             .point_class = placed.point_class[cell]};
    if (point.point_class != PointClass::kRaised) return point;
    const int index = clusters.volumes[clusters.volume_of_cell[cell]].cluster;
    if (index == kNoIndex) {
      point.point_class = PointClass::kDiscarded;
      return point;
    }
    if (offroad() && placed.height_m[cell] > options_.grid.PassageHeight(options_.vehicle)) {
      point.point_class = PointClass::kOverhead;
    }
    const ObjectMotion object = tracker_.MotionOfCluster(index);
    point.cluster = index % UINT16_MAX + 1;
    point.motion_class = clusters.clusters[index].motion;
    point.moving =
        object == ObjectMotion::kMoving ||
        (point.motion_class == MotionClass::kMovable && object != ObjectMotion::kStopped);
    return point;
  }

 private:
  bool offroad() const { return options_.profile == Profile::kOffroad; }

  ResetCause ResetAtBreak(const Scan& scan, const PoseBuffer& poses) {
    const TimedPose now = {scan.end_time(), odometry_ ? Pose() : poses.At(scan.end_time())};
    const ResetCause cause = last_ ? FindBreak(*last_, now, options_) : ResetCause::kNone;
    last_ = now;
    if (cause == ResetCause::kNone) return cause;
    Forget();
    if (odometry_) odometry_->Clear();
    return cause;
  }

  void Forget() {
    motion_.Clear();
    candidates_->Clear();
    mapper_.Clear();
    tracker_.Clear();
  }

  // Odometry needs the scan's clusters, and the final clusters need its result. So the scan is
  // first taken as far as the clusters with the predicted motion.
  void FindEgoMotion(const Scan& scan) {
    if (options_.estimate_mount) mount_.Add(scan);
    const Pose mount =
        mount_.vehicle_from_sensor().value_or(Normalised(options_.vehicle_from_sensor));
    placer_.SetMount(mount, options_.pose_source != PoseSource::kVehicle);
    if (!odometry_) return;
    odometry_->Predict(scan, mount);
    placer_.Place(scan, odometry_->poses(), &work_->placed);
    work_->ground->Classify(&work_->placed);
    Compress();
    work_->clusterer->Group(work_->placed, &work_->clusters);
    odometry_->Correct(work_->placed, work_->clusters, boxes_);
    if (odometry_->just_started() && scan.start_time() != scan.end_time()) Forget();
  }

  // Off the road, ruts and tufts of grass would pass for curbs.
  void FindCurbs() {
    if (!offroad()) work_->curbs.Detect(work_->placed);
  }

  void ClassifyMotion(Result* result) {
    motion_.Classify(work_->placed, boxes_, &work_->clusters);
    candidates_->Select(work_->placed, &work_->clusters, &result->travelable_area);
  }

  void Compress() {
    work_->compressor.Compress(work_->placed, &work_->clusters);
    work_->density.MarkNoise(work_->placed, &work_->clusters);
  }

  void Summarise(const Scan& scan, const PoseBuffer& poses, Result* result) const {
    const PlacedScan& placed = work_->placed;
    const Clusters& clusters = work_->clusters;
    const auto count = [&placed](PointClass point_class) {
      return Vectorised([=, classes = std::span(placed.point_class)] {
        int found = 0;
        for (const PointClass other : classes) found += other == point_class ? 1 : 0;
        return found;
      });
    };
    tracker_.Publish(&result->objects);
    mapper_.grid().TakeSnapshot(&result->grid);
    result->time = placed.time;
    result->world_from_vehicle = placed.world_from_vehicle;
    result->world_from_sensor = placed.world_from_sensor;
    result->pose_extrapolated = !odometry_ && (poses.DistanceTo(scan.start_time()) > 0 ||
                                               poses.DistanceTo(scan.end_time()) > 0);
    result->pose_unsure = odometry_ && odometry_->unsure();
    result->mount_assumed = options_.estimate_mount && !mount_.vehicle_from_sensor();
    const int returns = placed.cells() - count(PointClass::kDiscarded);
    result->counts = {.returns = returns,
                      .ground_points = returns - count(PointClass::kRaised),
                      .volumes = static_cast<int>(clusters.volumes.size()),
                      .clusters = static_cast<int>(clusters.clusters.size()),
                      .tracks = tracker_.size()};
  }

  EngineOptions options_;
  std::shared_ptr<WorkspacePool> workspaces_;
  std::unique_ptr<Workspace> work_;
  bool holds_scan_ = false;  // In work_, and whole.

  MountEstimator mount_;
  std::optional<Odometry> odometry_;
  Placer placer_;
  MotionClassifier motion_;
  std::unique_ptr<CandidateStage> candidates_;
  GridMapper mapper_;
  CorridorExtractor corridors_;
  HypothesisBuilder builder_;
  Tracker tracker_;

  std::optional<TimedPose> last_;
  std::vector<TrackedBox> boxes_;
};

absl::StatusOr<std::unique_ptr<Engine>> Engine::Create(const EngineOptions& options) {
  if (absl::Status status = options.Validate(); !status.ok()) return status;
  return std::unique_ptr<Engine>(new Engine(options));
}

Engine::Engine(const EngineOptions& options) : pipeline_(std::make_unique<Pipeline>(options)) {}
Engine::~Engine() = default;

absl::Status Engine::SetPaths(std::vector<Path> paths) {
  return pipeline_->SetPaths(std::move(paths));
}

absl::Status Engine::Process(const Scan& scan, const PoseBuffer& poses, Result* result) {
  if (absl::Status status = CheckInput(scan, poses, pipeline_->options()); !status.ok()) {
    return status;
  }
  result->total_ns = TimeOf([&] { pipeline_->Run(scan, poses, result); });
  return absl::OkStatus();
}

void Engine::ClassifyPoints(const Scan& scan, std::vector<ClassifiedPoint>* points) const {
  points->clear();
  if (!pipeline_->holds_scan()) return;
  for (const int cell : scan.cell_of_input) points->push_back(pipeline_->Classify(cell));
}

void Engine::ReleaseScan() { pipeline_->ReleaseScan(); }

}  // namespace sightline

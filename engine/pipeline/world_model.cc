#include "engine/pipeline/world_model.h"

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "engine/core/check.h"
#include "engine/core/parallel.h"
#include "engine/motion/motion_classifier.h"

namespace sightline {

WorldModel::WorldModel(const EngineOptions& options, WorldStages stages, const GroundMap* ground)
    : motion_options_(options.motion),
      ground_(ground),
      tracker_(options.tracker, std::move(stages.tracking), std::move(stages.candidates)),
      mapper_(options.grid, options.vehicle, stages.layers),
      corridors_(options.corridors, options.vehicle, options.grid.cell_size_m,
                 std::move(stages.course), options.budget) {
  tracker_.association().set_budget(options.budget);
  for (int sensor = 0; sensor < options.sensors(); ++sensor)
    consistency_.emplace_back(options.motion);
  if (options.sensors() > 1) mapper_.ShareAmongSensors(ground);
}

void WorldModel::Update(const SensorFrame& frame, std::span<const TrackedBox> boxes,
                        Observation* observation, StageTimer* timer, Result* result) {
  const auto read_corridors = [&] {
    ReadCorridors(frame.time, frame.world_from_vehicle, boxes, result);
  };

  UpdateGrid(frame, boxes, observation, timer, &result->travelable_area);
  SideBySide([&] { timer->Run(Stage::kCorridors, read_corridors); },
             [&] { FollowObjects(frame, boxes, timer); });
  WriteResult(frame.time, result);
}

void WorldModel::TakeIn(const SensorFrame& frame, std::span<const TrackedBox> boxes,
                        Observation* observation, StageTimer* timer) {
  std::vector<Vec2> travelable_area;
  UpdateGrid(frame, boxes, observation, timer, &travelable_area);
  FollowObjects(frame, boxes, timer);
}

void WorldModel::Publish(TimeNs time, const Pose& world_from_vehicle, StageTimer* timer,
                         Result* result) {
  std::vector<TrackedBox> boxes;
  GetTrackedBoxes(&boxes);
  timer->Run(Stage::kCorridors, [&] { ReadCorridors(time, world_from_vehicle, boxes, result); });
  result->travelable_area.clear();
  WriteResult(time, result);
}

void WorldModel::UpdateGrid(const SensorFrame& frame, std::span<const TrackedBox> boxes,
                            Observation* observation, StageTimer* timer,
                            std::vector<Vec2>* travelable_area) {
  const auto cast_rays = [&] { mapper_.Observe(frame, observation); };
  const auto find_motion = [&] { LabelClusters(frame, boxes, travelable_area); };
  SideBySide([&] { timer->Run(Stage::kGrid, cast_rays); },
             [&] { timer->Run(Stage::kMotion, find_motion); });
  timer->Run(Stage::kGrid, [&] { mapper_.Update(frame, clusters(), boxes, observation); });
}

void WorldModel::ReadCorridors(TimeNs time, const Pose& world_from_vehicle,
                               std::span<const TrackedBox> boxes, Result* result) {
  corridors_.Extract(mapper_.grid(), time, world_from_vehicle, boxes, &result->traffic,
                     &result->corridors);
}

void WorldModel::WriteResult(TimeNs time, Result* result) {
  tracker_.Publish(time, &result->objects);
  result->cut_back = std::exchange(cut_back_, false) || corridors_.cut_back();
  mapper_.grid().TakeSnapshot(&result->grid);
}

void WorldModel::AddImage(const CameraView& view) {
  std::vector<Object> objects;
  tracker_.Publish(view.image.time, &objects);
  std::vector<Occluder> occluders;
  occluders.reserve(objects.size());
  for (const Object& object : objects) {
    occluders.push_back({{object.centre.xy(), object.heading_rad, object.length_m, object.width_m},
                         object.centre.z - object.height_m / 2,
                         object.centre.z + object.height_m / 2});
  }
  mapper_.AddImageCells(projector_.Project(view, mapper_.grid(), *ground_, occluders));
}

void WorldModel::ForgetSensor(int sensor, bool was_wrong) {
  if (was_wrong) tracker_.DropTracksOf(sensor);
  tracker_.ForgetSensor(sensor);
  mapper_.ForgetSensor(sensor);
}

void WorldModel::ShowObstaclesOnly(const SensorFrame& frame, Observation* observation,
                                   Result* result) {
  Clear();
  Association& association = tracker_.association();
  association.Gate(frame, {});
  const std::vector<CellState> no_evidence(frame.volumes.size(), CellState::kEmpty);
  const ClaimedClusters& claimed = association.Regroup(frame, no_evidence);
  motions_.assign(claimed.clusters.size(), {});
  association.SelectCandidates({frame, no_evidence, claimed, motions_}, &result->travelable_area);
  tracker_.Update(frame, clusters().clusters, {});
  result->objects.clear();
  mapper_.ObserveNothing(frame, observation);
  mapper_.Update(frame, clusters(), {}, observation);
  ReadCorridors(frame.time, frame.world_from_vehicle, {}, result);
  result->cut_back = corridors_.cut_back();
  mapper_.grid().TakeSnapshot(&result->grid);
}

void WorldModel::LabelClusters(const SensorFrame& frame, std::span<const TrackedBox> boxes,
                               std::vector<Vec2>* travelable_area) {
  Association& association = tracker_.association();
  const std::span<const uint8_t> in_track = association.Gate(frame, boxes);
  const std::span<const CellState> states = consistency_[frame.sensor].Update(frame, in_track);
  const ClaimedClusters& claimed = association.Regroup(frame, states);
  ClassifyMotion(motion_options_, frame.volumes, states, claimed, &motions_);
  association.SelectCandidates({frame, states, claimed, motions_}, travelable_area);
}

void WorldModel::FollowObjects(const SensorFrame& frame, std::span<const TrackedBox> boxes,
                               StageTimer* timer) {
  std::span<const Hypothesis> hypotheses;
  timer->Run(Stage::kHypotheses,
             [&] { hypotheses = hypotheses_.Build(frame, clusters(), boxes, tracker_.method()); });
  timer->Run(Stage::kTracking, [&] { tracker_.Update(frame, clusters().clusters, hypotheses); });
  cut_back_ |= tracker_.cut_back();
}

bool WorldModel::IsMoving(int cluster) const {
  const ObjectMotion object = tracker_.MotionOfCluster(cluster);
  const bool movable = clusters().labels[cluster].motion.motion_class == MotionClass::kMovable;
  return object == ObjectMotion::kMoving || (movable && object != ObjectMotion::kStopped);
}

void WorldModel::Clear() {
  for (ConsistencyGrid& grid : consistency_) grid.Clear();
  cut_back_ = false;
  tracker_.Clear();
  mapper_.Clear();
  corridors_.Restore({});
}

bool WorldModel::CanRestore(const State& state) const {
  return state.motion.size() == consistency_.size() &&
         std::ranges::all_of(state.motion, ConsistencyGrid::IsValid) &&
         Tracker::IsValid(state.tracker) && mapper_.Fits(state.grid) &&
         ValidatePaths(state.paths).ok();
}

WorldModel::State WorldModel::Save() const {
  State state = {{},       tracker_.Save(), mapper_.Save(), corridors_.paths(), corridors_.Save(),
                 cut_back_};
  for (const ConsistencyGrid& grid : consistency_) state.motion.push_back(grid.Save());
  return state;
}

void WorldModel::Restore(State state) {
  for (int sensor = 0; sensor < consistency_.size(); ++sensor)
    consistency_[sensor].Restore(state.motion[sensor]);
  cut_back_ = state.cut_back;
  tracker_.Restore(std::move(state.tracker));
  mapper_.Restore(state.grid);
  corridors_.Restore(std::move(state.corridors));
  const absl::Status paths = SetPaths(std::move(state.paths));
  SIGHTLINE_CHECK(paths.ok());
}

}  // namespace sightline

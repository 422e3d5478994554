#include "engine/pipeline/world_model.h"

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "engine/core/check.h"
#include "engine/core/parallel.h"
#include "engine/motion/motion_classifier.h"

namespace sightline {

WorldModel::WorldModel(const EngineOptions& options, WorldStages stages)
    : motion_options_(options.motion),
      consistency_(options.motion),
      tracker_(options.tracker, std::move(stages.tracking), std::move(stages.candidates)),
      mapper_(options.grid, options.vehicle, stages.layers),
      corridors_(options.corridors, options.vehicle, options.grid.cell_size_m,
                 std::move(stages.course), options.budget) {
  tracker_.association().set_budget(options.budget);
}

void WorldModel::Update(const SensorFrame& frame, std::span<const TrackedBox> boxes,
                        Observation* observation, StageTimer* timer, Result* result) {
  const auto cast_rays = [&] { mapper_.Observe(frame, observation); };
  const auto find_motion = [&] { LabelClusters(frame, boxes, &result->travelable_area); };
  const auto update_grid = [&] { mapper_.Update(frame, clusters(), boxes, observation); };
  const auto read_corridors = [&] {
    corridors_.Extract(mapper_.grid(), frame.world_from_vehicle, &result->corridors);
  };

  result->grid.blocks.clear();  // Otherwise the last result would make every block be copied.
  SideBySide([&] { timer->Run(Stage::kGrid, cast_rays); },
             [&] { timer->Run(Stage::kMotion, find_motion); });
  timer->Run(Stage::kGrid, update_grid);
  SideBySide([&] { timer->Run(Stage::kCorridors, read_corridors); },
             [&] { FollowObjects(frame, boxes, timer, &result->objects); });
  result->cut_back = tracker_.cut_back() || corridors_.cut_back();
  mapper_.grid().TakeSnapshot(&result->grid);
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
  corridors_.Extract(mapper_.grid(), frame.world_from_vehicle, &result->corridors);
  result->cut_back = corridors_.cut_back();
  mapper_.grid().TakeSnapshot(&result->grid);
}

void WorldModel::LabelClusters(const SensorFrame& frame, std::span<const TrackedBox> boxes,
                               std::vector<Vec2>* travelable_area) {
  Association& association = tracker_.association();
  const std::span<const uint8_t> in_track = association.Gate(frame, boxes);
  const std::span<const CellState> states = consistency_.Update(frame, in_track);
  const ClaimedClusters& claimed = association.Regroup(frame, states);
  ClassifyMotion(motion_options_, frame.volumes, states, claimed, &motions_);
  association.SelectCandidates({frame, states, claimed, motions_}, travelable_area);
}

void WorldModel::FollowObjects(const SensorFrame& frame, std::span<const TrackedBox> boxes,
                               StageTimer* timer, std::vector<Object>* objects) {
  std::span<const Hypothesis> hypotheses;
  timer->Run(Stage::kHypotheses,
             [&] { hypotheses = hypotheses_.Build(frame, clusters(), boxes, tracker_.method()); });
  timer->Run(Stage::kTracking, [&] { tracker_.Update(frame, clusters().clusters, hypotheses); });
  tracker_.Publish(frame.time, objects);
}

bool WorldModel::IsMoving(int cluster) const {
  const ObjectMotion object = tracker_.MotionOfCluster(cluster);
  const bool movable = clusters().labels[cluster].motion.motion_class == MotionClass::kMovable;
  return object == ObjectMotion::kMoving || (movable && object != ObjectMotion::kStopped);
}

void WorldModel::Clear() {
  consistency_.Clear();
  tracker_.Clear();
  mapper_.Clear();
  corridors_.Restore({});
}

bool WorldModel::CanRestore(const State& state) const {
  return ConsistencyGrid::IsValid(state.motion) && Tracker::IsValid(state.tracker) &&
         mapper_.grid().Fits(state.grid.grid) && ValidatePaths(state.paths).ok();
}

WorldModel::State WorldModel::Save() const {
  return {consistency_.Save(), tracker_.Save(), mapper_.Save(), corridors_.paths(),
          corridors_.driven()};
}

void WorldModel::Restore(State state) {
  consistency_.Restore(state.motion);
  tracker_.Restore(std::move(state.tracker));
  mapper_.Restore(state.grid);
  corridors_.Restore(state.driven);
  const absl::Status paths = SetPaths(std::move(state.paths));
  SIGHTLINE_CHECK(paths.ok());
}

}  // namespace sightline

#ifndef SIGHTLINE_ENGINE_PIPELINE_WORLD_MODEL_H_
#define SIGHTLINE_ENGINE_PIPELINE_WORLD_MODEL_H_

#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "engine/core/frame/sensor_frame.h"
#include "engine/core/frame/stage_timer.h"
#include "engine/engine_options.h"
#include "engine/motion/consistency_grid.h"
#include "engine/movable/shapes/hypothesis_builder.h"
#include "engine/movable/tracker.h"
#include "engine/result.h"
#include "engine/stationary/corridors/corridor_extractor.h"
#include "engine/stationary/grid/grid_mapper.h"

namespace sightline {

// The stages of the world model that a profile chooses.
struct WorldStages {
  std::unique_ptr<CandidateStage> candidates;
  std::unique_ptr<TrackingMethod> tracking;
  LayerSet layers;
  std::unique_ptr<CourseEstimator> course;
};

// One vehicle's picture of its surroundings: a grid for what is stationary, and tracks for what
// moves. Clusters that are movable, or that a track has claimed, are kept out of the grid.
// Undecided ones go into it, and may be tracked as well. It knows sensors only through SensorFrame
// and Visibility.
class WorldModel {
 public:
  struct State {
    std::vector<ConsistencyGrid::State> motion;  // By sensor.
    Tracker::State tracker;
    GridMapper::State grid;
    std::vector<Path> paths;
    CorridorExtractor::State corridors;
    bool cut_back = false;  // In a frame since the last result.
  };

  // `ground` must outlast it.
  WorldModel(const EngineOptions& options, WorldStages stages, const GroundMap* ground);

  bool CanRestore(const State& state) const;
  State Save() const;
  // CanRestore must hold.
  void Restore(State state);
  // Forgets the world. The paths stay, and no id or revision is used again.
  void Clear();

  absl::Status SetPaths(std::vector<Path> paths) { return corridors_.SetPaths(std::move(paths)); }
  // The confirmed tracks.
  void GetTrackedBoxes(std::vector<TrackedBox>* boxes) const { tracker_.GetBoxes(boxes); }

  // Takes in one frame, and writes the result's objects, corridors, grid and travelable area.
  // `boxes` are from GetTrackedBoxes, before this frame. `observation` is scratch memory, and is
  // empty before and after.
  void Update(const SensorFrame& frame, std::span<const TrackedBox> boxes, Observation* observation,
              StageTimer* timer, Result* result);

  // Update in two halves, for frames that give no result and for results without a frame.
  void TakeIn(const SensorFrame& frame, std::span<const TrackedBox> boxes, Observation* observation,
              StageTimer* timer);
  void Publish(TimeNs time, const Pose& world_from_vehicle, StageTimer* timer, Result* result);

  void AddImage(const CameraView& view);
  // What only this sensor saw becomes unknown, and the others take over its tracks. If its last
  // scans were wrong, the tracks that no other sensor measures end.
  void ForgetSensor(int sensor, bool was_wrong);
  // As in GridMapper.
  void set_trusts_blind_zone(bool trusts) { mapper_.set_trusts_blind_zone(trusts); }

  // In place of Update, for a frame whose pose cannot be trusted. It forgets the world, and shows
  // every cluster of this frame as an obstacle, with no object and no free space.
  void ShowObstaclesOnly(const SensorFrame& frame, Observation* observation, Result* result);

  // Of the last frame.
  const LabelledClusters& clusters() const { return tracker_.association().labelled(); }
  // Whether the cluster is part of a moving object, or is movable and no part of a stopped one.
  bool IsMoving(int cluster) const;
  int track_count() const { return tracker_.size(); }

 private:
  void UpdateGrid(const SensorFrame& frame, std::span<const TrackedBox> boxes,
                  Observation* observation, StageTimer* timer, std::vector<Vec2>* travelable_area);
  void ReadCorridors(TimeNs time, const Pose& world_from_vehicle, std::span<const TrackedBox> boxes,
                     Result* result);
  void WriteResult(TimeNs time, Result* result);
  void LabelClusters(const SensorFrame& frame, std::span<const TrackedBox> boxes,
                     std::vector<Vec2>* travelable_area);
  void FollowObjects(const SensorFrame& frame, std::span<const TrackedBox> boxes,
                     StageTimer* timer);

  MotionOptions motion_options_;
  const GroundMap* ground_;
  // By sensor. A cell that has only come into one sensor's view must not spoil another's evidence.
  std::vector<ConsistencyGrid> consistency_;
  Tracker tracker_;
  GridMapper mapper_;
  CorridorExtractor corridors_;
  HypothesisBuilder hypotheses_;
  GroundProjector projector_;
  bool cut_back_ = false;
  std::vector<ClusterMotion> motions_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PIPELINE_WORLD_MODEL_H_

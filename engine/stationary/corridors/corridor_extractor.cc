#include "engine/stationary/corridors/corridor_extractor.h"

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

namespace sightline {

absl::Status CorridorExtractor::SetPaths(std::vector<Path> paths) {
  absl::Status status = ValidatePaths(paths);
  if (status.ok()) paths_ = std::move(paths);
  return status;
}

void CorridorExtractor::Restore(State state) {
  driven_ = state.driven;
  course_ = std::move(state.course);
  ways_.Restore(std::move(state.ways));
}

void CorridorExtractor::Extract(const BlockGrid& grid, TimeNs time, const Pose& world_from_vehicle,
                                std::span<const TrackedBox> boxes, Traffic* traffic,
                                std::vector<Corridor>* corridors) {
  ways_.Update(time, boxes);
  ways_.GetTraffic(time, boxes, traffic);
  const PathPose vehicle = {world_from_vehicle.position.xy(),
                            Direction(Heading(world_from_vehicle))};
  driven_.Advance(vehicle.position, Heading(world_from_vehicle));
  corridors->resize(std::max<size_t>(paths_.size(), 1));
  const WorkBudget share = {.corridor_samples =
                                budget_.corridor_samples / static_cast<int>(corridors->size())};
  cut_back_ = false;
  if (paths_.empty()) {
    corridors->front().path_id.clear();
    estimator_->Estimate({grid, vehicle, driven_.curvature, ways_.ways()}, length_m_ + 1,
                         &estimate_);
    course_.Update(time, estimate_);
    corridors->front().course_confidence = course_.confidence;
    cut_back_ =
        !interval_map_.Extract(grid, *traffic, course_.points, vehicle, share, &corridors->front());
  }
  for (int i = 0; i < paths_.size(); ++i) {
    (*corridors)[i].path_id = paths_[i].id;
    (*corridors)[i].course_confidence.reset();
    cut_back_ |=
        !interval_map_.Extract(grid, *traffic, paths_[i].points, vehicle, share, &(*corridors)[i]);
  }
}

}  // namespace sightline

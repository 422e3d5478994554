#ifndef SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_CORRIDOR_EXTRACTOR_H_
#define SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_CORRIDOR_EXTRACTOR_H_

#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "engine/core/pose.h"
#include "engine/stationary/corridors/course_estimator.h"
#include "engine/stationary/corridors/course_filter.h"
#include "engine/stationary/corridors/driven_arc.h"
#include "engine/stationary/corridors/interval_map.h"
#include "engine/stationary/corridors/traffic_ways.h"

namespace sightline {

// One corridor for each of the client's paths, or without any, one along the estimated course.
class CorridorExtractor {
 public:
  struct State {
    DrivenArc driven;
    TrafficWays::State ways;
    CourseFilter course;
  };
  CorridorExtractor(const CorridorOptions& options, const VehicleShape& vehicle, double cell_size_m,
                    std::unique_ptr<CourseEstimator> course, const WorkBudget& budget = {})
      : length_m_(options.length_m),
        budget_(budget),
        ways_(options.driven_over_lifetime_s),
        estimator_(std::move(course)),
        interval_map_(options, vehicle, cell_size_m) {}

  // Fails, and keeps the former paths, if ValidatePaths does.
  absl::Status SetPaths(std::vector<Path> paths);
  const std::vector<Path>& paths() const { return paths_; }

  State Save() const { return {driven_, ways_.ways(), course_}; }
  void Restore(State state);

  // Writes the corridors at `time`, and the traffic that they were read with.
  void Extract(const BlockGrid& grid, TimeNs time, const Pose& world_from_vehicle,
               std::span<const TrackedBox> boxes, Traffic* traffic,
               std::vector<Corridor>* corridors);
  // Whether the last corridors ended early. Each has an equal share of the budget.
  bool cut_back() const { return cut_back_; }

 private:
  double length_m_;
  WorkBudget budget_;
  bool cut_back_ = false;
  std::vector<Path> paths_;
  DrivenArc driven_;
  TrafficWays ways_;
  std::unique_ptr<CourseEstimator> estimator_;
  Course estimate_;
  CourseFilter course_;
  IntervalMap interval_map_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_CORRIDOR_EXTRACTOR_H_

#ifndef SIGHTLINE_ENGINE_STATIONARY_CORRIDOR_EXTRACTOR_H_
#define SIGHTLINE_ENGINE_STATIONARY_CORRIDOR_EXTRACTOR_H_

#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "engine/core/pose.h"
#include "engine/stationary/interval_map.h"
#include "engine/stationary/road_course.h"
#include "engine/stationary/track_course.h"

namespace sightline {

// One corridor for each of the client's paths, or without any, one along the road or the track.
class CorridorExtractor {
 public:
  enum class Way : uint8_t { kRoad, kTrack };

  CorridorExtractor(const CorridorOptions& options, const VehicleShape& vehicle, double cell_size_m,
                    Way way = Way::kRoad)
      : length_m_(options.length_m), interval_map_(options, vehicle, cell_size_m) {
    if (way == Way::kTrack) track_course_.emplace(vehicle);
  }

  absl::Status SetPaths(std::vector<Path> paths);
  void Extract(const BlockGrid& grid, const Pose& world_from_vehicle,
               std::vector<Corridor>* corridors);

 private:
  double length_m_;
  std::vector<Path> paths_;
  RoadCourse road_course_;
  std::optional<TrackCourse> track_course_;  // In its place.
  IntervalMap interval_map_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_CORRIDOR_EXTRACTOR_H_

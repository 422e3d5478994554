#include "engine/corridor_reader.h"

#include <span>

#include "engine/stationary/corridors/interval_map.h"
#include "engine/stationary/corridors/path_walker.h"
#include "engine/stationary/grid/block_grid.h"

namespace sightline {
namespace {

// Where GridMapper centres its window. Cells are addressed by floats that count from the window's
// corner, so in another window a sample on the border of two cells could fall into the other one.
Vec2 GridCentreOf(const EngineOptions& options, const Result& result) {
  return (options.sensors() > 1 ? result.world_from_vehicle : result.world_from_sensor)
      .position.xy();
}

}  // namespace

CorridorReader::CorridorReader(const EngineOptions& options, const Result& result)
    : options_(options.corridors),
      vehicle_(options.vehicle),
      budget_(options.budget),
      world_from_vehicle_(result.world_from_vehicle),
      traffic_(result.traffic),
      grid_(BlockGrid::View(result.grid, options.grid.size_m, GridCentreOf(options, result))) {}

absl::Status CorridorReader::Validate(std::span<const Path> paths) { return ValidatePaths(paths); }

absl::StatusOr<CorridorReader::Reading> CorridorReader::Read(const Path& path,
                                                             int paths_in_set) const {
  if (paths_in_set < 1) return absl::InvalidArgumentError("paths_in_set must be at least 1");
  if (absl::Status status = Validate({&path, 1}); !status.ok()) return status;
  const PathPose vehicle = {world_from_vehicle_.position.xy(),
                            Direction(Heading(world_from_vehicle_))};
  const WorkBudget share = {.corridor_samples = budget_.corridor_samples / paths_in_set};
  Reading reading = {.corridor = {.path_id = path.id}};
  IntervalMap interval_map(options_, vehicle_, grid_->window().cell_size_m);
  reading.cut_back =
      !interval_map.Extract(*grid_, traffic_, path.points, vehicle, share, &reading.corridor);
  return reading;
}

}  // namespace sightline

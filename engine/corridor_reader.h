#ifndef SIGHTLINE_ENGINE_CORRIDOR_READER_H_
#define SIGHTLINE_ENGINE_CORRIDOR_READER_H_

#include <memory>
#include <span>

#include "absl/status/statusor.h"
#include "engine/engine_options.h"
#include "engine/result.h"

namespace sightline {

class BlockGrid;

// Reads corridors from a finished result, along paths that its engine was not given. Each is the
// one that the engine would have made with Engine::SetPaths.
//
// It never changes, so any number of threads may use it at once. It shares the result's grid
// without copying it, and may outlast both the result and the engine.
class CorridorReader {
 public:
  struct Reading {
    Corridor corridor;
    bool cut_back = false;  // It ends early, because it has used up its share of the budget.
  };

  // `result` is from Engine::Process, and `options` are those of that engine.
  CorridorReader(const EngineOptions& options, const Result& result);

  // Fails as Engine::SetPaths would.
  static absl::Status Validate(std::span<const Path> paths);

  // `path` is one of a set of `paths_in_set`, which have equal shares of EngineOptions::budget.
  // Fails if it is not valid.
  absl::StatusOr<Reading> Read(const Path& path, int paths_in_set = 1) const;

 private:
  CorridorOptions options_;
  VehicleShape vehicle_;
  WorkBudget budget_;
  Pose world_from_vehicle_;
  Traffic traffic_;
  std::shared_ptr<const BlockGrid> grid_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORRIDOR_READER_H_

#ifndef SIGHTLINE_ENGINE_WORKSPACE_H_
#define SIGHTLINE_ENGINE_WORKSPACE_H_

#include <memory>
#include <mutex>
#include <vector>

#include "engine/core/clusters.h"
#include "engine/core/placed_scan.h"
#include "engine/engine_options.h"
#include "engine/preprocessing/stages.h"
#include "engine/stationary/observation.h"

namespace sightline {

// The stages and buffers that carry nothing from one scan to the next.
struct Workspace {
  explicit Workspace(const EngineOptions& options);

  std::unique_ptr<GroundStage> ground;
  CurbDetector curbs;
  Compressor compressor;
  DensityFilter density;
  std::unique_ptr<ClusterStage> clusterer;

  PlacedScan placed;
  Clusters clusters;
  Observation observation;
};

// Engines that take turns on a core can take turns with a workspace too. That saves its memory,
// and it stays in the processor's cache. Thread-safe.
class WorkspacePool {
 public:
  // The pool of all engines in the process that would build the same workspace.
  static std::shared_ptr<WorkspacePool> For(const EngineOptions& options);

  explicit WorkspacePool(const EngineOptions& options) : options_(options) {}

  // The one that was returned last, or a new one.
  std::unique_ptr<Workspace> Take();
  void Return(std::unique_ptr<Workspace> workspace);

 private:
  const EngineOptions options_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Workspace>> idle_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_WORKSPACE_H_

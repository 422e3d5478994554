#ifndef SIGHTLINE_ENGINE_PIPELINE_WORKSPACE_H_
#define SIGHTLINE_ENGINE_PIPELINE_WORKSPACE_H_

#include <memory>
#include <vector>

#include "engine/core/grid/observation.h"
#include "engine/core/mutex.h"
#include "engine/engine_options.h"
#include "engine/frontend/front_end.h"

namespace sightline {

// The large buffers in which a scan is processed. Nothing in them outlives the scan.
struct Workspace {
  FrontEndWorkspace front_end;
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
  Mutex mutex_;
  std::vector<std::unique_ptr<Workspace>> idle_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PIPELINE_WORKSPACE_H_

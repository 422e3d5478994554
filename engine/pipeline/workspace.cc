#include "engine/pipeline/workspace.h"

#include <map>
#include <memory>
#include <utility>

#include "engine/pipeline/option_values.h"
#include "engine/pipeline/profiles.h"

namespace sightline {

std::shared_ptr<WorkspacePool> WorkspacePool::For(const EngineOptions& options) {
  struct Registry {
    Mutex mutex;
    std::map<OptionValues, std::weak_ptr<WorkspacePool>> pools ABSL_GUARDED_BY(mutex);
  };
  static Registry& registry = *new Registry;
  const MutexLock lock(&registry.mutex);
  std::erase_if(registry.pools, [](const auto& entry) { return entry.second.expired(); });
  std::weak_ptr<WorkspacePool>& known = registry.pools[WorkspaceOptionValues(options)];
  std::shared_ptr<WorkspacePool> pool = known.lock();
  if (pool == nullptr) known = pool = std::make_shared<WorkspacePool>(options);
  return pool;
}

std::unique_ptr<Workspace> WorkspacePool::Take() {
  if (const MutexLock lock(&mutex_); !idle_.empty()) {
    std::unique_ptr<Workspace> workspace = std::move(idle_.back());
    idle_.pop_back();
    return workspace;
  }
  return std::make_unique<Workspace>(
      Workspace{FrontEndWorkspace(StagesOf(options_).front_end(options_))});
}

void WorkspacePool::Return(std::unique_ptr<Workspace> workspace) {
  const MutexLock lock(&mutex_);
  idle_.push_back(std::move(workspace));
}

}  // namespace sightline

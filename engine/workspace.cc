#include "engine/workspace.h"

#include <map>
#include <string>
#include <utility>
#include <variant>

#include "engine/profiles.h"

namespace sightline {
namespace {

using Key = std::vector<std::variant<double, int, bool, std::string>>;

// All that a workspace is built from.
Key KeyOf(EngineOptions options) {
  Key key = {static_cast<int>(options.profile), options.vehicle.height_m};
  for (const Option& option : options.List()) {
    std::visit([&key](const auto* field) { key.emplace_back(*field); }, option.field);
  }
  return key;
}

}  // namespace

Workspace::Workspace(const EngineOptions& options)
    : ground(MakeGroundStage(options)),
      curbs(options.curbs),
      compressor(options.compression),
      density(options.density),
      clusterer(MakeClusterStage(options)) {}

std::shared_ptr<WorkspacePool> WorkspacePool::For(const EngineOptions& options) {
  static std::mutex mutex;
  static auto& pools = *new std::map<Key, std::weak_ptr<WorkspacePool>>;
  const std::lock_guard lock(mutex);
  std::erase_if(pools, [](const auto& entry) { return entry.second.expired(); });
  std::weak_ptr<WorkspacePool>& known = pools[KeyOf(options)];
  std::shared_ptr<WorkspacePool> pool = known.lock();
  if (pool == nullptr) known = pool = std::make_shared<WorkspacePool>(options);
  return pool;
}

std::unique_ptr<Workspace> WorkspacePool::Take() {
  std::unique_lock lock(mutex_);
  if (idle_.empty()) {
    lock.unlock();
    return std::make_unique<Workspace>(options_);
  }
  std::unique_ptr<Workspace> workspace = std::move(idle_.back());
  idle_.pop_back();
  return workspace;
}

void WorkspacePool::Return(std::unique_ptr<Workspace> workspace) {
  const std::lock_guard lock(mutex_);
  idle_.push_back(std::move(workspace));
}

}  // namespace sightline

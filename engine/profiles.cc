#include "engine/profiles.h"

namespace sightline {

std::unique_ptr<GroundStage> MakeGroundStage(const EngineOptions& options) {
  return std::make_unique<GroundClassifier>(options.ground);
}

std::unique_ptr<ClusterStage> MakeClusterStage(const EngineOptions& options) {
  return std::make_unique<Clusterer>(options.clustering);
}

}  // namespace sightline

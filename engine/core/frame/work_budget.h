#ifndef SIGHTLINE_ENGINE_CORE_FRAME_WORK_BUDGET_H_
#define SIGHTLINE_ENGINE_CORE_FRAME_WORK_BUDGET_H_

#include <cstdint>

namespace sightline {

// The most work that one scan may cause. What is beyond it is cut back, the farthest first, and
// Result::cut_back says so. It counts work and not time, so results stay reproducible.
struct WorkBudget {
  static constexpr int kUnlimited = 1 << 30;

  int64_t tracks() const { return int64_t{2} * tracked_clusters; }
  // Of a track and a cluster near it, whose fit is computed.
  int64_t track_pairs() const { return int64_t{16} * tracked_clusters; }
  // Road elements and their intervals, which make up the size of a result.
  int64_t corridor_parts() const { return corridor_samples / 100; }

  // Clusters that may be road users. The others count as stationary obstacles.
  int tracked_clusters = kUnlimited;
  // Readings of the grid for all corridors together. A default corridor takes 100,000.
  int corridor_samples = kUnlimited;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_FRAME_WORK_BUDGET_H_

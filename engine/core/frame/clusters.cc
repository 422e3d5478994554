#include "engine/core/frame/clusters.h"

#include <cstdint>
#include <span>
#include <utility>

namespace sightline {

void Clusters::Assign(std::span<const Volume> volumes, std::span<const int32_t> cluster_of_volume,
                      int count) {
  SIGHTLINE_CHECK(cluster_of_volume.size() == volumes.size());
  cluster_of_volume_.assign(cluster_of_volume.begin(), cluster_of_volume.end());
  ListMembers(volumes, count);
}

void Clusters::AssignSets(std::span<const Volume> volumes, std::span<const uint8_t> is_noise,
                          DisjointSets* sets) {
  SIGHTLINE_CHECK(is_noise.size() == volumes.size());
  cluster_of_volume_.assign(volumes.size(), kNoIndex);
  int count = 0;
  for (int index = 0; index < volumes.size(); ++index) {
    if (is_noise[index] != 0) continue;
    const int root = sets->Root(index);
    SIGHTLINE_DCHECK(is_noise[root] == 0);
    cluster_of_volume_[index] = root == index ? count++ : cluster_of_volume_[root];
  }
  ListMembers(volumes, count);
}

// A counting sort of the volumes by cluster.
void Clusters::ListMembers(std::span<const Volume> volumes, int count) {
  entries_.assign(count, {});
  for (int index = 0; index < volumes.size(); ++index) {
    if (IsNoise(index)) continue;
    SIGHTLINE_DCHECK(ClusterOf(index) < count);
    Entry& entry = entries_[ClusterOf(index)];
    ++entry.members;
    entry.points += volumes[index].points;
  }
  int total = 0;
  for (Entry& entry : entries_) {
    entry.first_member = total;
    total += std::exchange(entry.members, 0);
  }
  members_.resize(total);
  for (int index = 0; index < volumes.size(); ++index) {
    if (IsNoise(index)) continue;
    Entry& entry = entries_[ClusterOf(index)];
    members_[entry.first_member + entry.members++] = index;
  }
}

}  // namespace sightline

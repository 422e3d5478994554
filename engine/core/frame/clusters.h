#ifndef SIGHTLINE_ENGINE_CORE_FRAME_CLUSTERS_H_
#define SIGHTLINE_ENGINE_CORE_FRAME_CLUSTERS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/check.h"
#include "engine/core/disjoint_sets.h"
#include "engine/core/frame/volume.h"

namespace sightline {

// A partition of one frame's volumes into clusters. A stage that regroups volumes makes a new
// partition, and leaves the one that it was given unchanged.
class Clusters {
 public:
  // `cluster_of_volume` is below `count`, or kNoIndex for noise. A cluster may be empty.
  void Assign(std::span<const Volume> volumes, std::span<const int32_t> cluster_of_volume,
              int count);
  // Makes a cluster of each set. A volume that is noise must be alone in its set.
  void AssignSets(std::span<const Volume> volumes, std::span<const uint8_t> is_noise,
                  DisjointSets* sets);

  int size() const { return static_cast<int>(entries_.size()); }
  // kNoIndex for noise.
  int ClusterOf(int volume) const { return cluster_of_volume_[volume]; }
  bool IsNoise(int volume) const { return ClusterOf(volume) == kNoIndex; }
  std::span<const int32_t> cluster_of_volume() const { return cluster_of_volume_; }

  // Indices of volumes, ascending.
  std::span<const int32_t> MembersOf(int cluster) const {
    SIGHTLINE_DCHECK(cluster >= 0 && cluster < size());
    return std::span(members_).subspan(entries_[cluster].first_member, entries_[cluster].members);
  }
  int PointsOf(int cluster) const { return entries_[cluster].points; }

 private:
  struct Entry {
    int first_member = 0;
    int members = 0;
    int points = 0;
  };

  void ListMembers(std::span<const Volume> volumes, int count);

  std::vector<int32_t> cluster_of_volume_;
  std::vector<Entry> entries_;
  std::vector<int32_t> members_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_FRAME_CLUSTERS_H_

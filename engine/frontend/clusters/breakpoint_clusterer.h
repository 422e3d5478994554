#ifndef SIGHTLINE_ENGINE_FRONTEND_CLUSTERS_BREAKPOINT_CLUSTERER_H_
#define SIGHTLINE_ENGINE_FRONTEND_CLUSTERS_BREAKPOINT_CLUSTERER_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "engine/core/disjoint_sets.h"
#include "engine/frontend/clusters/cluster_stage.h"
#include "engine/frontend/clusters/clustering_options.h"

namespace sightline {

// Groups volumes into connected components (Rieken and Maurer 2020, III-F).
//
// Two volumes in nearby columns are linked if their heights overlap and their ranges differ by less
// than the adaptive breakpoint: the step in range that a flat surface would cause if it were met at
// min_incidence_rad. Each volume looks back through the preceding columns until one of them gives
// it a link, or the gap exceeds max_side_gap_m.
class BreakpointClusterer final : public ClusterStage {
 public:
  explicit BreakpointClusterer(const ClusteringOptions& options) : options_(options) {}

  void Group(const DeskewedScan& scan, const VolumeTable& table, Clusters* clusters) override;

 private:
  // The volumes as one array for each attribute, for vector loops.
  struct Attributes {
    std::vector<float> range_m, ground_z, bottom_m, top_m, range_tolerance_m, height_tolerance_m;
    std::vector<int> column, columns_back;
  };

  struct Neighbours {
    uint32_t bits;  // One for each volume of the batch that is linked.
    bool more;      // The next batch may have some too.
  };

  void Load(const DeskewedScan& scan, const VolumeTable& table);
  // Whether `other` is in reach of a volume in height, and not too far before it in range.
  bool Fits(int index, int other) const;
  // Among one batch of the volumes from `first` to `last`.
  Neighbours FindNeighbours(int index, int first, int last) const;
  // Links each volume of unlinked_ with its neighbours in the column that lies `back` before its
  // own. Keeps those that found none and may look farther.
  void JoinWithColumn(const VolumeTable& table, int back);
  void JoinWithinColumns();
  void JoinAcrossSeam(const DeskewedScan& scan, const VolumeTable& table);

  ClusteringOptions options_;
  float breakpoint_gain_ = 0;  // Range tolerance per metre of range and per column.
  DisjointSets sets_;
  Attributes volumes_;
  int count_ = 0;
  std::vector<int> unlinked_;  // The volumes that still look for a neighbour in another column.
  std::vector<std::pair<int, int>> links_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_CLUSTERS_BREAKPOINT_CLUSTERER_H_

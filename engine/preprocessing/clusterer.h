#ifndef SIGHTLINE_ENGINE_PREPROCESSING_CLUSTERER_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_CLUSTERER_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "engine/core/clusters.h"
#include "engine/core/disjoint_sets.h"
#include "engine/core/option.h"
#include "engine/core/placed_scan.h"
#include "engine/preprocessing/stages.h"

namespace sightline {

struct ClusteringOptions {
  // Volumes this close in range always belong together.
  double range_tolerance_m = 0.35;
  // A surface met at a flatter angle than this falls apart (the adaptive breakpoint's lambda).
  double min_incidence_rad = Radians(8);
  // Volumes join across this gap in height, plus the gap between rings.
  double height_tolerance_m = 0.4;
  // Volumes join across this gap to the side, as dark paint and glass leave.
  double max_side_gap_m = 0.35;

  OptionList List();
};

// Groups volumes into connected components by the adaptive-breakpoint and height-overlap criteria
// (Rieken and Maurer 2020, III-F).
class Clusterer final : public ClusterStage {
 public:
  explicit Clusterer(const ClusteringOptions& options) : options_(options) {}

  void Group(const PlacedScan& scan, Clusters* clusters) override;

 private:
  // The volumes' attributes, as vectors read them.
  struct Attributes {
    std::vector<float> range_m, ground_z, bottom_m, top_m, range_tolerance_m, height_tolerance_m;
    std::vector<int> column, columns_back;
  };

  struct Neighbours {
    uint32_t bits;  // One for each volume that belongs with the seeker.
    bool more;      // The next batch may have some too.
  };

  void Load(const PlacedScan& scan, const Clusters& clusters);
  // Whether `other` is in reach of a volume in height, and not too far before it in range.
  bool Fits(int index, int other) const;
  // Among one batch of the volumes from `first` to `last`.
  Neighbours FindNeighbours(int index, int first, int last) const;
  // Joins each seeker with its neighbours in the column that lies `back` before its own, and keeps
  // as seekers those that found none and may look farther.
  void JoinWithColumn(const Clusters& clusters, int back);
  void JoinWithinColumns();
  void JoinAcrossSeam(const PlacedScan& scan, const Clusters& clusters);

  ClusteringOptions options_;
  float breakpoint_gain_ = 0;  // Range tolerance per metre of range and per column.
  DisjointSets sets_;
  Attributes volumes_;
  int count_ = 0;
  std::vector<int> seekers_;  // The volumes that still look for a neighbour in another column.
  std::vector<std::pair<int, int>> links_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_CLUSTERER_H_

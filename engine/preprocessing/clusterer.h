#ifndef SIGHTLINE_ENGINE_PREPROCESSING_CLUSTERER_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_CLUSTERER_H_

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
  void JoinWithPreceding(const PlacedScan& scan, const Clusters& clusters, int index);
  void JoinAcrossSeam(const PlacedScan& scan, const Clusters& clusters);

  ClusteringOptions options_;
  float breakpoint_gain_ = 0;  // Range tolerance per metre of range and per column.
  DisjointSets sets_;
  // Of the volumes, as vectors read them.
  std::vector<float> range_m_, ground_z_, bottom_m_, top_m_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_CLUSTERER_H_

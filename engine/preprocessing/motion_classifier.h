#ifndef SIGHTLINE_ENGINE_PREPROCESSING_MOTION_CLASSIFIER_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_MOTION_CLASSIFIER_H_

#include <span>
#include <vector>

#include "engine/core/clusters.h"
#include "engine/core/disjoint_sets.h"
#include "engine/core/option.h"
#include "engine/core/placed_scan.h"
#include "engine/preprocessing/consistency_grid.h"
#include "engine/preprocessing/track_claims.h"

namespace sightline {

struct MotionOptions {
  // Something in a place not seen before is stationary once it has stayed this long.
  double appeared_settles_s = 0.58;
  // Something that moved in needs this long, since a long vehicle fills a cell for a while.
  double entered_settles_s = 1.5;
  // A cluster is movable if this share of its returns has moved in.
  double movable_share = 0.3;
  // A cluster is stationary if this share of its returns has settled, and little has moved in.
  double stationary_share = 0.6;
  // Clusters outside these limits are no road users.
  int min_points = 5;
  double max_length_m = 26;
  double max_height_m = 4.6;
  double max_range_m = 100;

  OptionList List();
};

// Gives each cluster its motion class by a vote of the consistency grid's cells.
class MotionClassifier {
 public:
  explicit MotionClassifier(const MotionOptions& options);

  void Clear() { grid_.Clear(); }

  // `boxes` are the previous scan's confirmed tracks. They regroup the clusters, and a cluster in
  // one is never stationary.
  void Classify(const PlacedScan& scan, std::span<const TrackedBox> boxes, Clusters* clusters);

 private:
  void JoinCabins(const PlacedScan& scan, Clusters* clusters);
  void Vote(const Clusters& clusters, Cluster* cluster) const;

  MotionOptions options_;
  ConsistencyGrid grid_;
  TrackClaims claims_;
  DisjointSets sets_;
  std::vector<int> unsettled_;     // By cluster; positive if nearly all of it is new.
  std::vector<CellState> states_;  // By volume; kEmpty for one without a vote.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_MOTION_CLASSIFIER_H_

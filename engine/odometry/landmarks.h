#ifndef SIGHTLINE_ENGINE_ODOMETRY_LANDMARKS_H_
#define SIGHTLINE_ENGINE_ODOMETRY_LANDMARKS_H_

#include <vector>

#include "engine/core/clusters.h"
#include "engine/core/placed_scan.h"

namespace sightline {

// A point, seen from above in the world frame, that the next scan is likely to show again.
struct Landmark {
  Vec2 position;
  float height_m = 0;
  float weight = 0;  // How unlikely it is to move.
  bool is_corner = false;
  bool may_be_road_user = false;
  int cluster = kNoIndex;
};

// Finds the centroids of compact clusters, and the lines in which two walls of a large one meet
// (Steinhauser et al. 2008, II-D).
class LandmarkFinder {
 public:
  void Find(const PlacedScan& scan, const Clusters& clusters, std::vector<Landmark>* landmarks);

 private:
  void AddCorners(const Landmark& of_cluster, std::vector<Landmark>* landmarks) const;

  std::vector<Vec2> contour_;  // Of the cluster in hand, at steps of at least a quarter metre.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_ODOMETRY_LANDMARKS_H_

#ifndef SIGHTLINE_ENGINE_EGO_LANDMARKS_H_
#define SIGHTLINE_ENGINE_EGO_LANDMARKS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/frame/sensor_frame.h"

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
  // `excluded` is 1 for each cluster that is known to move.
  void Find(const SensorFrame& frame, const Clusters& clusters, std::span<const uint8_t> excluded,
            std::vector<Landmark>* landmarks);

 private:
  void TraceContour(const SensorFrame& frame, std::span<const int32_t> members);
  void AddCorners(const Landmark& of_cluster, std::vector<Landmark>* landmarks) const;

  Silhouette silhouette_;
  std::vector<Vec2> contour_;  // Of one cluster, at steps of at least a quarter metre.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_EGO_LANDMARKS_H_

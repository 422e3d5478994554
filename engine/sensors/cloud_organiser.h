#ifndef SIGHTLINE_ENGINE_SENSORS_CLOUD_ORGANISER_H_
#define SIGHTLINE_ENGINE_SENSORS_CLOUD_ORGANISER_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "engine/core/point_cloud.h"
#include "engine/core/scan.h"

namespace sightline {

// Puts a plain point cloud into a range image.
//
// Rings come from the cloud's own field; else from the order of its points, if they go round ring
// by ring; else from their elevations. Columns are as wide as the usual step along a ring. Points
// that fall into one cell share it, and the nearest stands for them. A cloud with dual returns gets
// a second slice.
class CloudOrganiser {
 public:
  // Points that are not finite or absurdly distant are discarded and counted in the scan. A cloud
  // without points gives a scan without returns. Fails if the cloud contradicts itself.
  absl::Status Organise(const PointCloud& cloud, Scan* scan);

 private:
  static constexpr int16_t kNoRing = -1;

  // Returns the number of invalid points.
  int MeasureAngles(const PointCloud& cloud);
  bool FindRingsFromOrder();
  void FindRingsFromElevation();
  // Renumbers the rings from the lowest up, and returns their number.
  int RankRings();
  // Returns the number of columns and of slices.
  std::pair<int, int> EstimateShape(int rings);
  // Sets cell_of_input and tiled_index_.
  void FindCells(Scan* scan);
  void Fill(const PointCloud& cloud, Scan* scan);
  void RehomeStrays(const PointCloud& cloud, Scan* scan) const;

  // Per point.
  std::vector<float> azimuth_rad_;  // From 0 to 2 pi.
  std::vector<float> elevation_rad_;
  std::vector<int16_t> ring_;  // kNoRing for a discarded point.

  std::vector<int32_t> tiled_index_;  // Into nearest_.

  // For each column and ring, its nearest point: the squared range, and below it the index.
  std::vector<uint64_t> nearest_;
  std::vector<float> steps_rad_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_CLOUD_ORGANISER_H_

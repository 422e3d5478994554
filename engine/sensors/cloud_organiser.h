#ifndef SIGHTLINE_ENGINE_SENSORS_CLOUD_ORGANISER_H_
#define SIGHTLINE_ENGINE_SENSORS_CLOUD_ORGANISER_H_

#include <cstdint>
#include <span>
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
  absl::Status Organise(const PointCloud& cloud, Scan* scan) {
    return Organise(cloud, cloud.points, scan);
  }
  // The same with `points` in place of the cloud's own, so that they need not be copied into it.
  absl::Status Organise(const PointCloud& cloud, std::span<const CloudPoint> points, Scan* scan);

 private:
  using Points = std::span<const CloudPoint>;
  static constexpr int16_t kNoRing = -1;
  static constexpr int32_t kNoPoint = -1;

  // Returns the number of invalid points.
  int MeasureAngles(Points points);
  bool FindRingsFromOrder();
  void FindRingsFromElevation();
  // Renumbers the rings from the lowest up, and returns their number.
  int RankRings();
  // Returns the number of columns and of slices.
  std::pair<int, int> EstimateShape(int rings);
  // Sets cell_of_input and tiled_index_.
  void FindCells(Scan* scan);
  // Sets nearest_ and crowded_out_.
  void ChooseNearest(Points points, const Scan& scan);
  void Fill(Points points, Scan* scan) const;
  void RehomeStrays(Points points, Scan* scan) const;

  // Per point.
  std::vector<float> azimuth_rad_;  // From 0 to 2 pi.
  std::vector<float> elevation_rad_;
  std::vector<int16_t> ring_;         // kNoRing for a discarded point.
  std::vector<int32_t> tiled_index_;  // Into nearest_.
  std::vector<uint8_t> crowded_out_;  // 1 if its cell has a nearer point.

  std::vector<int32_t> nearest_;  // For each column and ring, its nearest point.
  std::vector<float> steps_rad_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_CLOUD_ORGANISER_H_

#ifndef SIGHTLINE_ENGINE_SENSORS_CLOUD_ORGANISER_H_
#define SIGHTLINE_ENGINE_SENSORS_CLOUD_ORGANISER_H_

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "engine/core/point_cloud.h"
#include "engine/core/scan.h"
#include "engine/sensors/clouds/elevation_bands.h"

namespace sightline {

// Converts an unorganised point cloud to a range image.
//
// A point's ring comes from the cloud's ring field, unless that contradicts the points. Otherwise
// it comes from the point's elevation. Only where the elevations do not tell the lasers apart, as
// with an HDL-64E, is the order of the points used, if they are stored ring by ring. Apart from
// that, the order does not change the scan.
//
// The column width is the median azimuth step within a ring. If several points fall into one cell,
// the cell holds the nearest, and the others get its label. A cloud with dual returns gets a second
// slice.
//
// A cloud with a time for each point becomes a point list instead. So does one that has no rings at
// all, such as a Livox's, or a cloud that was turned out of its sensor's frame.
class CloudOrganiser {
 public:
  // Points that are not finite, or 1 km or more away, are discarded and counted in the scan. An
  // empty cloud gives a scan without returns. Fails if the cloud's times, start azimuth or number
  // of rings are invalid.
  absl::Status Organise(const PointCloud& cloud, Scan* scan) {
    return Organise(cloud, cloud.points, scan);
  }
  // As above, but reads `points` instead of `cloud.points`, which saves the caller a copy.
  absl::Status Organise(const PointCloud& cloud, std::span<const CloudPoint> points, Scan* scan);

 private:
  using Points = std::span<const CloudPoint>;
  static constexpr int16_t kNoRing = -1;
  static constexpr int32_t kNoPoint = -1;

  // Computes each point's azimuth and elevation. Returns the number of invalid points.
  int MeasureAngles(Points points);
  // Whether the points of one ring that lie in one direction have one elevation.
  bool RingsFitPoints(std::span<const uint8_t> rings);
  void FindRings(Points points);
  // Returns their number, or 0 if the points are not stored ring by ring.
  int FindRingsFromOrder();
  // Renumbers the rings from the lowest up, and returns their number.
  int RankRings();
  // Returns the number of columns and of slices.
  std::pair<int, int> EstimateShape(int rings);
  // Whether an image of so many cells would be mostly empty even where the sensor looks.
  bool IsFarTooFine(int cells) const;
  // The time of each point, if the head turns evenly.
  std::span<const float> TimesOfTurn(const PointCloud& cloud);

  // Sets cell_of_input and tiled_index_.
  void FindCells(Scan* scan);
  // Sets nearest_ and displaced_.
  void ChooseNearest(Points points, const Scan& scan);
  void Fill(Points points, Scan* scan) const;
  void ReassignDisplacedPoints(Points points, Scan* scan);

  // Per point.
  std::vector<float> azimuth_rad_;  // From 0 to 2 pi.
  std::vector<float> elevation_rad_;
  std::vector<int16_t> ring_;         // kNoRing for a discarded point.
  std::vector<int32_t> tiled_index_;  // Into nearest_.
  std::vector<uint8_t> displaced_;    // 1 if a nearer point took its cell.

  std::vector<int32_t> nearest_;  // By TiledIndex: the nearest point of each cell.
  std::vector<float> steps_rad_;
  std::vector<float> times_s_;
  std::vector<float> sector_elevations_rad_;
  std::vector<int32_t> reassigned_;
  ElevationBands bands_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_CLOUD_ORGANISER_H_

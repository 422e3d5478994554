#ifndef SIGHTLINE_ENGINE_FRONTEND_RESAMPLER_H_
#define SIGHTLINE_ENGINE_FRONTEND_RESAMPLER_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/pose.h"
#include "engine/core/scan.h"

namespace sightline {

// Makes a range image of a point list, the scan of a sensor that does not spin.
//
// Each return is transformed with the sensor's pose at its own time into one level frame, and
// sorted into a cell by its azimuth and elevation there. It keeps its time. Where several fall into
// one cell, the nearest is kept and all get its label.
//
// The image fits the pattern, so that a cell holds about one beam. Columns are as wide as the beams
// are apart where most of them lie. A ring is as high as it takes to hold a beam for each of its
// columns, so rings are close where the pattern is dense. A narrow, dense sensor gets larger cells,
// because the image spans the full circle, and later stages take time for each cell.
class Resampler {
 public:
  // `trajectory` holds level_from_sensor at even steps from the scan's start to its end; at least
  // two. Returns whose `usable` is 0 are left out, unless that is empty. All columns of the image
  // have the time of the scan's end.
  void Resample(const Scan& list, std::span<const PoseMatrix> trajectory,
                std::span<const float> usable, Scan* image);

  // Per cell of the last image: when it was measured, relative to the scan's end.
  const std::vector<float>& cell_time_s() const { return cell_time_s_; }

 private:
  struct Return {
    int32_t cell;  // In the list.
    float x, y, z;
    float azimuth_rad;
    float elevation_rad;
  };

  void Transform(const Scan& list, std::span<const PoseMatrix> trajectory,
                 std::span<const float> usable);
  // Fills patches_ and beams_by_elevation_, and returns the number of beams.
  int CountBeams();
  // The solid angle of a beam where the median beam lies.
  float UsualSolidAngle(int beams);
  // Fills ring_of_bin_, and returns the number of rings.
  int CutRings(float beams_per_rad);

  std::vector<std::array<float, 12>> knots_;
  std::vector<Return> returns_;
  std::vector<bool> directions_;  // A hash set, by which the returns of one beam count once.
  std::vector<int> patches_;      // The beams in each patch of the view, row by row.
  std::vector<int> sorted_patches_;
  std::vector<int> beams_by_elevation_;  // In fine bins.
  std::vector<int16_t> ring_of_bin_;
  std::vector<int32_t> new_cell_;  // By cell of the list.
  std::vector<float> cell_time_s_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_RESAMPLER_H_

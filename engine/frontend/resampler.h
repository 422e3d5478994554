#ifndef SIGHTLINE_ENGINE_FRONTEND_RESAMPLER_H_
#define SIGHTLINE_ENGINE_FRONTEND_RESAMPLER_H_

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
// The cells are as large as the mean solid angle of a return in the sensor's view, so that most of
// them are filled. They are larger for a narrow, dense sensor, because the image spans the full
// circle, and later stages take time for each cell.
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
  // The side of a cell, for returns that span this much in elevation.
  float ChooseStep(float span_rad);

  std::vector<Return> returns_;
  std::vector<uint8_t> patches_;
  std::vector<int32_t> new_cell_;  // By cell of the list.
  std::vector<float> cell_time_s_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_RESAMPLER_H_

#ifndef SIGHTLINE_ENGINE_STATIONARY_CAMERA_GROUND_PROJECTOR_H_
#define SIGHTLINE_ENGINE_STATIONARY_CAMERA_GROUND_PROJECTOR_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/core/frame/ground_map.h"
#include "engine/core/geometry.h"
#include "engine/core/rig/camera.h"
#include "engine/stationary/grid/block_grid.h"

namespace sightline {

// An image, and where the vehicle and its camera were when it was taken.
struct CameraView {
  const Camera& camera;
  const GreyImage& image;
  Pose world_from_camera;
  Pose world_from_vehicle;
};

// Something that may hide the ground, and that the grid does not hold.
struct Occluder {
  Box box;
  double bottom_z = 0;
  double top_z = 0;
};

// In the units of Layer::kCameraReflectance.
struct CellBrightness {
  CellAddress address;
  uint8_t brightness = 0;
};

// Reads the ground's brightness from a camera image (Matthaei et al. 2014, the camera-fed
// reflectance layer).
//
// The paper projects the image onto a flat road. Here each cell is projected at the height that the
// LiDAR has measured there, and only if it is free and its ground was seen just now. Every obstacle
// cell and every object is drawn into a mask of the image first, a little larger than it is, and
// masked pixels are not read.
//
// Grey values change with the exposure and with every shadow. So a cell's brightness is taken
// relative to the ground on both sides of it. A painted line is brighter than both, whereas the
// edge of a shadow is brighter than one only. Four directions are tried, as far as the pixels
// resolve them.
class GroundProjector {
 public:
  // The result is valid until the next call.
  std::span<const CellBrightness> Project(const CameraView& view, const BlockGrid& grid,
                                          const GroundMap& ground,
                                          std::span<const Occluder> objects);

 private:
  class Pinhole;

  void MaskObstacles(const Pinhole& pinhole, const BlockGrid& grid, const GroundMap& ground);
  void Mask(const Pinhole& pinhole, const Occluder& occluder);
  // Nothing if the pixel is outside the image or masked.
  std::optional<float> GreyAt(const CameraView& view, Vec2 pixel) const;
  // 0 if it cannot be measured.
  uint8_t MeasureCell(const Pinhole& pinhole, const Vec3& centre, double cell_size_m) const;

  int mask_columns_ = 0;
  std::vector<uint8_t> mask_;  // For squares of a few pixels, row by row.
  std::vector<CellBrightness> cells_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_CAMERA_GROUND_PROJECTOR_H_

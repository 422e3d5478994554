#ifndef SIGHTLINE_ENGINE_CORE_RIG_CAMERA_H_
#define SIGHTLINE_ENGINE_CORE_RIG_CAMERA_H_

#include <cstdint>
#include <vector>

#include "engine/core/pose.h"
#include "engine/core/time.h"

namespace sightline {

// A pinhole camera whose images are free of distortion. Its frame has x to the right, y down and z
// along the optical axis. Pixel (0, 0) is the centre of the top left one.
struct Camera {
  int width_px = 0;
  int height_px = 0;
  double focal_x_px = 0;
  double focal_y_px = 0;
  double centre_x_px = 0;
  double centre_y_px = 0;
  Pose vehicle_from_camera;  // In the same frame as the sensors' mounts.
};

struct GreyImage {
  TimeNs time = 0;              // The middle of the exposure.
  std::vector<uint8_t> pixels;  // Row by row from the top.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_RIG_CAMERA_H_

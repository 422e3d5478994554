#ifndef SIGHTLINE_ENGINE_CORE_GEODETIC_POSE_H_
#define SIGHTLINE_ENGINE_CORE_GEODETIC_POSE_H_

#include "engine/core/time.h"

namespace sightline {

// A pose on the WGS 84 ellipsoid. The attitude turns a frame with x forward, y left and z up into
// east-north-up at that place: roll about x, then pitch about y, then yaw about z (0 faces east).
struct GeodeticPose {
  TimeNs time = 0;
  double latitude_deg = 0;
  double longitude_deg = 0;
  double height_m = 0;
  double roll_rad = 0;
  double pitch_rad = 0;
  double yaw_rad = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_GEODETIC_POSE_H_

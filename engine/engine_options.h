#ifndef SIGHTLINE_ENGINE_ENGINE_OPTIONS_H_
#define SIGHTLINE_ENGINE_ENGINE_OPTIONS_H_

#include "engine/core/pose.h"
#include "engine/core/vehicle.h"

namespace sightline {

struct EngineOptions {
  VehicleShape vehicle;
  Pose vehicle_from_sensor = {.position = {0, 0, 1.73}};
  double max_pose_extrapolation_s = 0.25;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_ENGINE_OPTIONS_H_

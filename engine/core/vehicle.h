#ifndef SIGHTLINE_ENGINE_CORE_VEHICLE_H_
#define SIGHTLINE_ENGINE_CORE_VEHICLE_H_

#include "absl/status/status.h"
#include "engine/core/range_check.h"

namespace sightline {

inline constexpr int kMaxSensors = 8;  // LiDARs on one vehicle.

// The farthest that a vehicle's position can change in that time, with a localiser's corrections.
constexpr double MaxTravel(double elapsed_s) {
  constexpr double kMaxSpeedMps = 70;
  constexpr double kCorrectionM = 1;
  return kCorrectionM + kMaxSpeedMps * elapsed_s;
}

// The ego vehicle's outline, without mirrors. The vehicle frame's origin lies on the ground, on
// the centre line; the defaults suit a saloon with the origin under its roof.
struct VehicleShape {
  double front_m = 2.6;  // From the origin forward to the front bumper.
  double rear_m = 2.0;   // From the origin back to the rear bumper.
  double width_m = 1.8;
  double height_m = 2.0;  // With whatever is on the roof.

  absl::Status Validate() const {
    return CheckRanges("vehicle", {{"front_m", front_m, 0, 30},
                                   {"rear_m", rear_m, 0, 30},
                                   {"width_m", width_m, 0.1, 6},
                                   {"height_m", height_m, 0.3, 6}});
  }
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_VEHICLE_H_

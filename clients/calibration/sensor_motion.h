// How the first sensor moved during a moment, from its two sweeps.
//
// The later sweep is aligned with the earlier, as if it came from another sensor. Both are then
// deskewed with that motion, and aligned again. The recording's poses are not used: they would need
// the very mount that is sought.

#ifndef SIGHTLINE_CLIENTS_CALIBRATION_SENSOR_MOTION_H_
#define SIGHTLINE_CLIENTS_CALIBRATION_SENSOR_MOTION_H_

#include <vector>

#include "absl/status/statusor.h"
#include "clients/calibration/moments.h"
#include "clients/calibration/registration.h"

namespace sightline::calibration {

// At a steady speed and rate of turn. The default stands.
struct SensorMotion {
  // The sensor at `at`, in its own frame at `time`.
  Pose At(TimeNs at) const;

  TimeNs time = 0;
  TimeNs step_duration = kNsPerSecond;
  Pose step;  // Where it is after that long, in the frame where it began.
  // If not, the scene looks the same along some direction, and the motion along it is 0.
  bool is_complete = false;
};

// At `level`, the sensor's frame is about upright. Fails if the sweeps do not tell, as amid traffic
// that moves along.
absl::StatusOr<SensorMotion> EstimateMotion(const Moment& moment, const Pose& level);

// Appends the sweep's points in the vehicle frame at the motion's time. The sweep's sensor is at
// `mount`, and the one whose motion it is at `first_mount`.
void AppendDeskewed(const Sweep& sweep, const Pose& mount, const SensorMotion& motion,
                    const Pose& first_mount, std::vector<Vec3>* points);

// The sweep's samples, for a reference that was deskewed in that way.
std::vector<SurfaceSample> SamplesOf(const Sweep& sweep, const SensorMotion& motion,
                                     const Pose& first_mount);

}  // namespace sightline::calibration

#endif  // SIGHTLINE_CLIENTS_CALIBRATION_SENSOR_MOTION_H_

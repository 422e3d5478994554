// Finds the mounts of a rig's sensors from a recording, without targets. docs/calibration.md
// describes the method and what it needs of the scene.

#ifndef SIGHTLINE_CLIENTS_CALIBRATION_CALIBRATE_H_
#define SIGHTLINE_CLIENTS_CALIBRATION_CALIBRATE_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/calibration/moments.h"
#include "clients/calibration/registration.h"
#include "clients/recordings/recording.h"

namespace sightline::calibration {

enum class GivenMounts : uint8_t {
  kRough,    // Those of the other sensors are within about 0.3 m and 45 degrees.
  kUnknown,  // They face anywhere, within 10 m of the first, and see the ground.
};

struct CalibrationOptions {
  GivenMounts given = GivenMounts::kRough;
  MomentOptions moments;
};

struct SensorCalibration {
  int unfixed() const { return free.count() + rough.count(); }

  Pose given;  // In the frame of the results.
  Pose mount;  // As given along the free directions, and wholly after a failure.
  FreeDirections free;
  std::string failure;  // Why the mount was not found. Otherwise empty.

  // For the other sensors: the one that it was aligned with, and how well.
  int reference = 0;
  int matches = 0;
  double rms_distance_m = 0;

  // The scene rules out the given values along these, but does not give precise ones.
  FreeDirections rough;

  std::vector<Vec3> points;  // Of one moment, deskewed, in the sensor's frame.
};

struct Calibration {
  std::vector<SensorCalibration> sensors;
  // The first sensor's given mount was unknown, or its height far from the true one. So the given
  // mounts were only relative to each other, and all have moved with the first to the ground.
  bool frame_has_moved = false;
  int moments = 0;
  bool assumes_standing = false;  // The first sensor has no two successive scans.
  std::vector<std::string> warnings;
};

// Plays the recording, whose info() holds the given mounts. The failure of one sensor is no error.
absl::StatusOr<Calibration> Calibrate(Recording* recording, const CalibrationOptions& options = {});

// Such as "x, y, yaw", or "the shift along (0.87, 0.50, 0.00)". Empty if there are none.
std::string Describe(const FreeDirections& free);

}  // namespace sightline::calibration

#endif  // SIGHTLINE_CLIENTS_CALIBRATION_CALIBRATE_H_

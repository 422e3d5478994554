// Picks the scans of a recording from which a rig is calibrated.

#ifndef SIGHTLINE_CLIENTS_CALIBRATION_MOMENTS_H_
#define SIGHTLINE_CLIENTS_CALIBRATION_MOMENTS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/recordings/recording.h"

namespace sightline::calibration {

// One turn or frame of a sensor, thinned to about even spacing.
struct Sweep {
  TimeNs middle_time() const { return start_time + (end_time - start_time) / 2; }

  TimeNs start_time = 0;
  TimeNs end_time = 0;
  std::vector<Vec3> points;  // Each in the sensor's frame at its own time.
  std::vector<TimeNs> times;
};

// What all sensors saw around one time.
struct Moment {
  TimeNs time = 0;
  // Two successive sweeps of the first sensor, which show how it moved. One if it has no more.
  std::vector<Sweep> first;
  // For each other sensor: the sweep before its nearest, if there is one, and then the nearest.
  // Empty if none was near.
  std::vector<std::vector<Sweep>> others;
};

struct MomentOptions {
  int max_moments = 24;  // At least half as many are kept, evenly spread, if there are as many.
  double max_duration_s = 120;  // Of what is read.
  double min_interval_s = 0.2;
};

// Fails if the recording does, or if its first sensor has no points. Poses are not read. Warnings,
// and the first fault in each sensor's packets, are appended to `warnings`.
absl::StatusOr<std::vector<Moment>> ReadMoments(Recording* recording, const MomentOptions& options,
                                                std::vector<std::string>* warnings);

}  // namespace sightline::calibration

#endif  // SIGHTLINE_CLIENTS_CALIBRATION_MOMENTS_H_

#ifndef SIGHTLINE_ENGINE_PIPELINE_MOUNT_KEEPER_H_
#define SIGHTLINE_ENGINE_PIPELINE_MOUNT_KEEPER_H_

#include <optional>
#include <vector>

#include "engine/core/frame/sensor_frame.h"
#include "engine/core/input_warning.h"
#include "engine/core/scan.h"
#include "engine/ego/mount_estimator.h"
#include "engine/engine_options.h"
#include "engine/frontend/leveller.h"
#include "engine/frontend/resampler.h"

namespace sightline {

// Knows a sensor's mount: it uses what the options give, and estimates the rest from the scans. It
// warns once if that fails, if the sensor does not face forward, or if the vehicle's outline does
// not suit the scans.
class MountKeeper {
 public:
  struct State {
    MountEstimator::State estimate;

    bool warned_of_ground = false;
    bool warned_of_heading = false;
    bool warned_of_outline = false;
  };

  explicit MountKeeper(const EngineOptions& options) : options_(options) {}

  State Save() const;
  void Restore(State state);

  // `world_from_sensor` is the attitude that the poses give the sensor, if they are its own.
  void AddScan(const Scan& scan, const std::optional<Quaternion>& world_from_sensor,
               std::vector<InputWarning>* warnings);
  // Takes the sensor's poses at two scans in a row.
  void AddTravel(const Pose& from, const Pose& to, std::vector<InputWarning>* warnings);
  void CheckOutline(const SensorFrame& frame, std::vector<InputWarning>* warnings);

  Pose vehicle_from_sensor() const;
  // The mount's height, roll and pitch, without the yaw that is estimated from travel.
  Pose unturned_from_sensor() const;
  // It was to be estimated, but no scan has shown the ground.
  bool assumed() const { return options_.estimate_mount && estimator_.scans() == 0; }
  bool heading_from_travel() const { return estimator_.heading_from_travel(); }

 private:
  // For a sensor that has about this attitude on the vehicle.
  std::optional<GroundPlane> FitGroundUnder(const Scan& scan, const Quaternion& attitude);

  const EngineOptions options_;
  MountEstimator estimator_;
  State state_;  // Without the estimate.

  std::vector<Vec3> samples_;
  Leveller leveller_;
  Resampler resampler_;
  Scan level_scan_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PIPELINE_MOUNT_KEEPER_H_

#include "engine/engine_options.h"

#include "absl/strings/str_cat.h"
#include "engine/core/range_check.h"

namespace sightline {

OptionList EngineOptions::List() {
  return Join({
      {{"max_pose_extrapolation_s", &max_pose_extrapolation_s, 0, 5},
       {"max_scan_gap_s", &max_scan_gap_s, 0.1, 60}},
      InGroup("placement", placement.List()),
      InGroup("ground", ground.List()),
      InGroup("curbs", curbs.List()),
      InGroup("compression", compression.List()),
      InGroup("density", density.List()),
      InGroup("clustering", clustering.List()),
      InGroup("motion", motion.List()),
      InGroup("grid", grid.List()),
      InGroup("corridors", corridors.List()),
      InGroup("tracker", tracker.List()),
      InGroup("raster", raster.List()),
      InGroup("expressway", expressway.List()),
      InGroup("terrain", terrain.List()),
      InGroup("regions", regions.List()),
      InGroup("pose_check", pose_check.List()),
  });
}

absl::Status EngineOptions::Validate() const {
  if (const absl::Status mount = ValidatePose(vehicle_from_sensor); !mount.ok()) {
    return absl::InvalidArgumentError(absl::StrCat("the sensor's mount: ", mount.message()));
  }
  Vec3 mount = vehicle_from_sensor.position;
  if (estimate_mount && attitude_known) mount.z = 0;  // It is not used.
  return FirstError({
      CheckRanges("mount", {{"x", mount.x, -30, 30}, {"y", mount.y, -6, 6}, {"z", mount.z, 0, 30}}),
      vehicle.Validate(),
      CheckOptions(EngineOptions(*this).List()),
  });
}

}  // namespace sightline

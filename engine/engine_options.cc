#include "engine/engine_options.h"

#include <string>

#include "absl/strings/str_cat.h"
#include "engine/core/range_check.h"

namespace sightline {

namespace {

// `z` may be relative to the first sensor, and then negative.
absl::Status CheckFurtherMount(const std::string& name, const Pose& mount, double lowest_z) {
  if (const absl::Status status = ValidatePose(mount); !status.ok()) {
    return absl::InvalidArgumentError(absl::StrCat(name, ": ", status.message()));
  }
  const Vec3& at = mount.position;
  return CheckRanges(name.c_str(),
                     {{"x", at.x, -30, 30}, {"y", at.y, -30, 30}, {"z", at.z, lowest_z, 30}});
}

absl::Status CheckRig(const EngineOptions& options) {
  if (options.sensors() > kMaxSensors) {
    return absl::InvalidArgumentError(
        absl::StrCat("there are ", options.sensors(), " sensors, but there may be ", kMaxSensors));
  }
  const double lowest_z = options.estimate_mount ? -30 : 0;
  for (int sensor = 1; sensor < options.sensors(); ++sensor) {
    absl::Status status = CheckFurtherMount(absl::StrCat("sensors[", sensor, "].mount"),
                                            options.other_mounts[sensor - 1], lowest_z);
    if (!status.ok()) return status;
  }
  if (!options.camera) return absl::OkStatus();
  const Camera& camera = *options.camera;
  return FirstError({CheckRanges("camera", {{"width_px", camera.width_px, 16, 4096},
                                            {"height_px", camera.height_px, 16, 4096},
                                            {"focal_x_px", camera.focal_x_px, 10, 1e5},
                                            {"focal_y_px", camera.focal_y_px, 10, 1e5},
                                            {"centre_x_px", camera.centre_x_px, -1e4, 1e4},
                                            {"centre_y_px", camera.centre_y_px, -1e4, 1e4}}),
                     CheckFurtherMount("camera.mount", camera.vehicle_from_camera, lowest_z)});
}

}  // namespace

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
      CheckRig(*this),
      CheckOptions(EngineOptions(*this).List()),
  });
}

}  // namespace sightline

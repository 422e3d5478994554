#ifndef SIGHTLINE_ENGINE_ENGINE_OPTIONS_H_
#define SIGHTLINE_ENGINE_ENGINE_OPTIONS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "engine/core/frame/work_budget.h"
#include "engine/core/pose.h"
#include "engine/core/rig/camera.h"
#include "engine/core/vehicle.h"
#include "engine/ego/pose_check_options.h"
#include "engine/frontend/clusters/clustering_options.h"
#include "engine/frontend/ground/ground_options.h"
#include "engine/frontend/placement_options.h"
#include "engine/frontend/volumes/volume_options.h"
#include "engine/motion/motion_options.h"
#include "engine/movable/expressway_options.h"
#include "engine/movable/tracker_options.h"
#include "engine/stationary/corridor_options.h"
#include "engine/stationary/grid_options.h"

namespace sightline {

enum class PoseSource : uint8_t {
  kVehicle,   // The poses given are the vehicle frame's.
  kSensor,    // They are the sensor's.
  kOdometry,  // None are given, and the engine estimates them from the scans.
};

// The surroundings, which choose the methods. docs/profiles.md compares them.
enum class Profile : uint8_t { kUrban, kExpressway, kOffroad };

struct EngineOptions {
  Profile profile = Profile::kUrban;
  VehicleShape vehicle;
  Pose vehicle_from_sensor = {.position = {0, 0, 1.73}};
  // Replaces that mount by the height and tilt that the ground shows in the first scans, and the
  // heading that the direction of travel shows.
  bool estimate_mount = false;
  PoseSource pose_source = PoseSource::kVehicle;
  // A scan may reach this far beyond the poses.
  double max_pose_extrapolation_s = 0.25;
  // After a longer pause between scans, the engine starts afresh.
  double max_scan_gap_s = 10;

  PlacementOptions placement;
  GroundOptions ground;
  CurbOptions curbs;
  CompressionOptions compression;
  DensityOptions density;
  ClusteringOptions clustering;
  MotionOptions motion;
  GridOptions grid;
  CorridorOptions corridors;
  TrackerOptions tracker;
  RasterOptions raster;
  ExpresswayOptions expressway;
  TerrainOptions terrain;
  RegionOptions regions;
  PoseCheckOptions pose_check;

  // With estimate_mount: only the height is estimated, and the rest of vehicle_from_sensor is kept.
  bool attitude_known = false;

  // Not among the options that List gives, because it limits whoever sets those.
  WorkBudget budget;

  // The mounts of the sensors after the first, whose indices count from 1. They are in the same
  // frame as vehicle_from_sensor, and follow it when its height is estimated. If all of that mount
  // is estimated, they are relative to the first sensor.
  std::vector<Pose> other_mounts;
  std::optional<Camera> camera;  // The same holds for its mount.

  int sensors() const { return 1 + static_cast<int>(other_mounts.size()); }

  // All that can be tuned. The vehicle, its mount and its pose source are facts, and are left out.
  OptionList List();
  absl::Status Validate() const;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_ENGINE_OPTIONS_H_

#ifndef SIGHTLINE_ENGINE_RESULT_H_
#define SIGHTLINE_ENGINE_RESULT_H_

#include <array>
#include <cstdint>
#include <vector>

#include "engine/core/input_warning.h"
#include "engine/core/point_class.h"
#include "engine/core/pose.h"
#include "engine/core/rig/sensor_health.h"
#include "engine/core/stage.h"
#include "engine/movable/object.h"
#include "engine/stationary/corridor.h"
#include "engine/stationary/grid_block.h"

namespace sightline {

// Why the engine forgot its tracks and its grid before a scan.
enum class ResetCause : uint8_t { kNone, kTimeWentBack, kTimeJumped, kPoseJumped };

struct ScanCounts {
  int returns = 0;
  int ground_points = 0;
  int volumes = 0;
  int clusters = 0;
  int tracks = 0;  // Tentative ones too.
};

// What the engine makes of one scan. Reuse one Result, and its memory is reused too.
struct Result {
  TimeNs time = 0;  // The scan's end.
  Pose world_from_vehicle;
  Pose world_from_sensor;
  ResetCause reset = ResetCause::kNone;  // Any other value means that a new epoch began.
  bool pose_extrapolated = false;
  // The scan did not fix the odometry's motion in every direction, as in a bare tunnel.
  bool pose_unsure = false;
  // The mount was to be estimated, but no scan has shown the ground yet.
  bool mount_assumed = false;

  std::vector<Object> objects;  // Ordered by id.
  std::vector<Corridor> corridors;
  GridSnapshot grid;
  // The own carriageway, counter-clockwise in the world frame. Only Profile::kExpressway finds it.
  std::vector<Vec2> travelable_area;

  ScanCounts counts;
  std::array<TimeNs, kStageCount> stage_ns = {};
  TimeNs total_ns = 0;  // Wall time of Engine::Process.

  // The poses contradict the scans. There are no objects and no free space, and the grid holds only
  // what this scan hit.
  bool pose_distrusted = false;
  // They did so earlier, and pose_check.fall_back_on_odometry has replaced them for good.
  bool fell_back_on_odometry = false;
  // The mount is estimated, and forward is the direction of travel and not the sensor's x axis.
  bool heading_from_travel = false;
  std::vector<InputWarning> warnings;  // What was first noticed in this scan.

  // The scan needed more than EngineOptions::budget.
  bool cut_back = false;

  std::vector<SensorHealth> sensors;  // By index.
  // The same as world_from_sensor, unless the scan was another sensor's.
  Pose world_from_first_sensor;

  Traffic traffic;  // Internal. The corridors were read with it.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_RESULT_H_

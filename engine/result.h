#ifndef SIGHTLINE_ENGINE_RESULT_H_
#define SIGHTLINE_ENGINE_RESULT_H_

#include <array>
#include <cstdint>
#include <vector>

#include "engine/core/point_class.h"
#include "engine/core/pose.h"
#include "engine/movable/object.h"
#include "engine/stationary/corridor.h"
#include "engine/stationary/grid_block.h"

namespace sightline {

enum class Stage : uint8_t {
  kPlacement,
  kGround,
  kCurbs,
  kCompression,
  kClustering,
  kMotion,
  kGrid,
  kCorridors,
  kHypotheses,
  kTracking,
  kOdometry,  // With the estimate of the mount.
};
inline constexpr int kStageCount = static_cast<int>(Stage::kOdometry) + 1;
inline constexpr std::array<const char*, kStageCount> kStageNames = {
    "placement", "ground",    "curbs",      "compression", "clustering", "motion",
    "grid",      "corridors", "hypotheses", "tracking",    "odometry"};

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
  ResetCause reset = ResetCause::kNone;  // Anything else starts a new epoch.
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
};

struct ClassifiedPoint {
  // Along the world's axes, from the position of world_from_sensor. 0 for an invalid point.
  float x = 0;
  float y = 0;
  float z = 0;
  uint16_t cluster = 0;  // From 1 within the scan; 0 for none.
  uint8_t intensity = 0;
  PointClass point_class = PointClass::kDiscarded;
  MotionClass motion_class = MotionClass::kStationary;
  // Movable, or part of an object whose motion is kMoving.
  bool moving = false;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_RESULT_H_

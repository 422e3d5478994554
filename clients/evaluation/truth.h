// The ground truth of a drive, from the simulator or from KITTI's labels.

#ifndef SIGHTLINE_CLIENTS_EVALUATION_TRUTH_H_
#define SIGHTLINE_CLIENTS_EVALUATION_TRUTH_H_

#include <functional>
#include <vector>

#include "clients/simulator/lane_role.h"
#include "engine/core/pose.h"
#include "engine/core/vehicle.h"
#include "engine/movable/object.h"

namespace sightline::eval {

using sim::LaneRole;

// In the sensor's frame at the instant of its scan's truth.
struct TrueObject {
  int id = 0;
  ObjectClass object_class = ObjectClass::kUnknown;
  Box box;
  Vec2 velocity_mps;  // Over ground.
  int points = 0;     // Its returns in this scan.
};

struct TrueScan {
  double time_s = 0;  // The instant of the truth, since the drive began.
  Pose world_from_sensor;
  // The time from the truth to the end of the scan. KITTI labels the middle of a scan, whereas
  // results describe its end.
  double until_end_s = 0;
  Pose world_from_sensor_at_end;

  double ego_speed_mps = 0;
  // The error that pose drift adds to every true velocity.
  Vec2 drift_mps;
  std::vector<TrueObject> objects;
  // Whether a position lies in a region that was not labelled. Empty if there is no such region.
  std::function<bool(Vec2)> is_unlabelled;
};

struct Lane {
  LaneRole role = LaneRole::kOwn;
  double width_m = 0;
  std::vector<Vec2> centre;  // In the world frame and in the direction of travel.
};

struct Truth {
  std::vector<TrueScan> scans;
  double half_view_rad = kPi;  // Objects are labelled up to this bearing.
  VehicleShape vehicle;        // With its origin under the sensor.
  std::vector<Lane> lanes;     // The driving tasks need them.
};

}  // namespace sightline::eval

#endif  // SIGHTLINE_CLIENTS_EVALUATION_TRUTH_H_

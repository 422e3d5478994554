// The engine's output, in the form in which it is scored.

#ifndef SIGHTLINE_CLIENTS_EVALUATION_REPORTED_H_
#define SIGHTLINE_CLIENTS_EVALUATION_REPORTED_H_

#include <cstdint>
#include <vector>

#include "engine/core/pose.h"
#include "engine/movable/object.h"

namespace sightline::eval {

// A row of objects.csv: in the sensor's frame at the end of its scan.
struct ReportedObject {
  uint64_t id = 0;
  ObjectMotion motion = ObjectMotion::kUnknown;
  Box box;
  double z_m = 0;
  Vec2 velocity_mps;  // Over ground.
  bool length_bounded = false;
  bool width_bounded = false;
};
using ReportedScan = std::vector<ReportedObject>;

// The objects and poses of a whole drive.
struct Reported {
  // Adds the next scan as the engine gives it.
  void AddScan(const Pose& world_from_sensor, const std::vector<Object>& objects);

  std::vector<ReportedScan> scans;  // Those that are missing at the end count as empty.
  std::vector<Pose> poses;          // The sensor's, at the end of each scan. May be empty.
};

}  // namespace sightline::eval

#endif  // SIGHTLINE_CLIENTS_EVALUATION_REPORTED_H_

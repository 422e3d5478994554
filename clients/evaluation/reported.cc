#include "clients/evaluation/reported.h"

#include "clients/evaluation/change_frame.h"

namespace sightline::eval {

void Reported::AddScan(const Pose& world_from_sensor, const std::vector<Object>& objects) {
  const Pose sensor_from_world = Inverse(world_from_sensor);
  poses.push_back(world_from_sensor);
  ReportedScan& scan = scans.emplace_back();
  for (const Object& object : objects) {
    const Box box = {object.centre.xy(), object.heading_rad, object.length_m, object.width_m};
    scan.push_back({.id = object.id,
                    .motion = object.motion,
                    .box = internal::TransformBox(sensor_from_world, box, object.centre.z),
                    .z_m = (sensor_from_world * object.centre).z,
                    .velocity_mps = internal::RotateVector(sensor_from_world, object.velocity_mps),
                    .length_bounded = object.length_extent == Extent::kBounded,
                    .width_bounded = object.width_extent == Extent::kBounded});
  }
}

}  // namespace sightline::eval

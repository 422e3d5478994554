#include "clients/evaluation/simulated_truth.h"

#include <cmath>

#include "clients/evaluation/change_frame.h"

namespace sightline::eval {
namespace {

Lane Sample(const sim::Lane& lane) {
  constexpr double kStepM = 2;  // Cuts a bend of 25 m radius by 2 cm.
  const int steps = std::max<int>(1, std::ceil(lane.centre.length_m() / kStepM));
  Lane sampled = {lane.role, lane.width_m};
  for (int i = 0; i <= steps; ++i) sampled.centre.push_back(lane.centre.At(i * kStepM).position);
  return sampled;
}

TrueScan ScanOf(const sim::SimulatedDrive& drive, int index) {
  const TimeNs end = drive.ScanEnd(index);
  const Pose world_from_sensor = drive.WorldFromVehicle(end) * drive.info().vehicle_from_sensor;
  const Pose sensor_from_world = Inverse(world_from_sensor);
  const double time_s = sim::SimulatedDrive::SceneSeconds(end);
  TrueScan scan = {.time_s = time_s,
                   .world_from_sensor = world_from_sensor,
                   .world_from_sensor_at_end = world_from_sensor,
                   .ego_speed_mps = drive.scene().ego.motion.SpeedAt(time_s)};
  for (const sim::ActorTruth& actor : drive.TruthAt(end)) {
    scan.objects.push_back(
        {.id = actor.id,
         .object_class = actor.object_class,
         .box = internal::TransformBox(sensor_from_world, actor.box,
                                       actor.bottom_z_m + actor.height_m / 2),
         .velocity_mps = internal::RotateVector(sensor_from_world, actor.velocity_mps),
         .points = drive.PointsOn(actor.id, index)});
  }
  return scan;
}

}  // namespace

Truth TruthOf(const sim::SimulatedDrive& drive) {
  Truth truth = {.vehicle = drive.scene().ego.shape};
  for (int i = 0; i < drive.info().scans.value_or(0); ++i) truth.scans.push_back(ScanOf(drive, i));
  for (const sim::Lane& lane : drive.scene().lanes) truth.lanes.push_back(Sample(lane));
  return truth;
}

}  // namespace sightline::eval

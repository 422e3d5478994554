#include "clients/cpp/rig.h"

#include <cmath>
#include <optional>
#include <string>

#include "net/rig/rig.h"
#include "net/settings_file.h"

namespace sightline::client {
namespace {

// Roll about x, then pitch about y, then yaw about z, all about the fixed axes.
void WriteMount(const RigMount& mount, v1::Pose* pose) {
  const auto [x_m, y_m, z_m, roll_rad, pitch_rad, yaw_rad] = mount;
  pose->mutable_position_m()->set_x(x_m);
  pose->mutable_position_m()->set_y(y_m);
  pose->mutable_position_m()->set_z(z_m);
  const double cos_roll = std::cos(roll_rad / 2);
  const double sin_roll = std::sin(roll_rad / 2);
  const double cos_pitch = std::cos(pitch_rad / 2);
  const double sin_pitch = std::sin(pitch_rad / 2);
  const double cos_yaw = std::cos(yaw_rad / 2);
  const double sin_yaw = std::sin(yaw_rad / 2);
  v1::Quaternion& rotation = *pose->mutable_orientation();
  rotation.set_w(cos_yaw * cos_pitch * cos_roll + sin_yaw * sin_pitch * sin_roll);
  rotation.set_x(cos_yaw * cos_pitch * sin_roll - sin_yaw * sin_pitch * cos_roll);
  rotation.set_y(cos_yaw * sin_pitch * cos_roll + sin_yaw * cos_pitch * sin_roll);
  rotation.set_z(sin_yaw * cos_pitch * cos_roll - cos_yaw * sin_pitch * sin_roll);
}

}  // namespace

absl::StatusOr<v1::OpenSession> ReadRig(const std::string& path) {
  const absl::StatusOr<Rig> rig = net_internal::ParseRigFile(path);
  if (!rig.ok()) return rig.status();
  if (absl::Status status = net_internal::CheckOtherMounts(*rig); !status.ok()) return status;
  v1::OpenSession open;
  if (const std::optional<VehicleShape>& vehicle = rig->vehicle) {
    open.mutable_vehicle()->set_front_m(vehicle->front_m);
    open.mutable_vehicle()->set_rear_m(vehicle->rear_m);
    open.mutable_vehicle()->set_width_m(vehicle->width_m);
    open.mutable_vehicle()->set_height_m(vehicle->height_m);
  }
  open.set_poses_of_sensor(!rig->sensors.front().mount);
  for (const RigSensor& sensor : rig->sensors) {
    v1::Sensor& message = *open.add_sensors();
    message.set_name(sensor.name);
    message.set_model(sensor.model);
    if (sensor.mount) WriteMount(*sensor.mount, message.mutable_vehicle_from_sensor());
    if (sensor.calibration.empty()) continue;
    const absl::StatusOr<std::string> calibration =
        net_internal::ReadSettingsFile("calibration", rig->Resolve(sensor.calibration));
    if (!calibration.ok())
      return rig->Error(sensor.line, "calibration", calibration.status().message());
    message.set_calibration(*calibration);
  }
  return open;
}

}  // namespace sightline::client

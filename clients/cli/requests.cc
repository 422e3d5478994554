#include "clients/cli/requests.h"

#include <cmath>
#include <string>
#include <variant>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"

namespace sightline::cli {
namespace {

void Write(const Pose& pose, v1::Pose* message) {
  message->mutable_position_m()->set_x(pose.position.x);
  message->mutable_position_m()->set_y(pose.position.y);
  message->mutable_position_m()->set_z(pose.position.z);
  message->mutable_orientation()->set_w(pose.orientation.w);
  message->mutable_orientation()->set_x(pose.orientation.x);
  message->mutable_orientation()->set_y(pose.orientation.y);
  message->mutable_orientation()->set_z(pose.orientation.z);
}

void Write(const PacketBatch& packets, v1::IngestRequest* request) {
  v1::PacketBatch* batch = request->mutable_packets();
  if (!packets.empty()) batch->set_sensor(packets.front().sensor);
  for (const Packet& packet : packets) {
    v1::Packet* message = batch->add_packets();
    message->set_arrival_time_ns(packet.arrival_time);
    message->set_payload(packet.payload);
  }
}

void Write(const PointCloud& cloud, v1::IngestRequest* request) {
  v1::PointCloud* message = request->mutable_cloud();
  message->set_start_time_ns(cloud.start_time);
  message->set_end_time_ns(cloud.end_time);
  message->set_start_azimuth_rad(cloud.start_azimuth_rad);
  message->set_counter_clockwise(!cloud.clockwise);
  message->mutable_points()->assign(reinterpret_cast<const char*>(cloud.points.data()),
                                    cloud.points.size() * sizeof(CloudPoint));
  message->mutable_rings()->assign(reinterpret_cast<const char*>(cloud.rings.data()),
                                   cloud.rings.size());
  message->mutable_times()->assign(reinterpret_cast<const char*>(cloud.times_s.data()),
                                   cloud.times_s.size() * sizeof(float));
  message->set_sensor(cloud.sensor);
}

void Write(const TimedPose& pose, v1::IngestRequest* request) {
  v1::TimedPose* message = request->mutable_poses()->add_poses();
  message->set_time_ns(pose.time);
  Write(pose.world_from_vehicle, message->mutable_world_from_source());
}

void Write(const GeodeticPose& pose, v1::IngestRequest* request) {
  v1::TimedPose* message = request->mutable_poses()->add_poses();
  message->set_time_ns(pose.time);
  v1::GeodeticPose* geodetic = message->mutable_geodetic();
  geodetic->mutable_position()->set_latitude_deg(pose.latitude_deg);
  geodetic->mutable_position()->set_longitude_deg(pose.longitude_deg);
  geodetic->mutable_position()->set_height_m(pose.height_m);
  geodetic->set_roll_rad(pose.roll_rad);
  geodetic->set_pitch_rad(pose.pitch_rad);
  geodetic->set_yaw_rad(pose.yaw_rad);
}

void Write(const GreyImage& image, v1::IngestRequest* request) {
  request->mutable_image()->set_time_ns(image.time);
  request->mutable_image()->set_pixels(image.pixels.data(), image.pixels.size());
}

void Write(const Camera& camera, v1::Camera* message) {
  message->set_width_px(camera.width_px);
  message->set_height_px(camera.height_px);
  message->set_focal_x_px(camera.focal_x_px);
  message->set_focal_y_px(camera.focal_y_px);
  message->set_centre_x_px(camera.centre_x_px);
  message->set_centre_y_px(camera.centre_y_px);
  Write(camera.vehicle_from_camera, message->mutable_vehicle_from_camera());
}

void Write(const RecordingWarning& /*warning*/, v1::IngestRequest* /*request*/) {}

absl::Status AddEngineOption(const std::string& assignment, v1::OpenSession* open) {
  const size_t equals = assignment.find('=');
  const std::string text = assignment.substr(equals + 1);
  double value = text == "true" ? 1 : 0;
  if (equals == std::string::npos ||
      (text != "true" && text != "false" && !absl::SimpleAtod(text, &value))) {
    return absl::InvalidArgumentError("--set " + assignment +
                                      " is not KEY=VALUE with a number, true or false");
  }
  (*open->mutable_engine_options())[assignment.substr(0, equals)] = value;
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::OpenSession> ToOpenSession(const RecordingInfo& info, const std::string& profile,
                                              const std::vector<std::string>& engine_options) {
  v1::Profile parsed = v1::PROFILE_UNSPECIFIED;
  if (!v1::Profile_Parse("PROFILE_" + absl::AsciiStrToUpper(profile), &parsed)) {
    return absl::InvalidArgumentError("there is no profile " + profile);
  }
  v1::OpenSession open;
  open.set_profile(parsed);
  open.set_name(info.name);
  v1::Sensor* sensor = open.add_sensors();
  sensor->set_model(info.sensor_model);
  sensor->set_calibration(info.calibration);
  if (info.mount_known || info.attitude_known)
    Write(info.vehicle_from_sensor, sensor->mutable_vehicle_from_sensor());
  sensor->set_estimate_height(info.attitude_known && !info.mount_known);
  sensor->set_name(info.sensor_name);
  for (const SensorInfo& other : info.other_sensors) {
    sensor = open.add_sensors();
    sensor->set_name(other.name);
    sensor->set_model(other.model);
    sensor->set_calibration(other.calibration);
    Write(other.vehicle_from_sensor, sensor->mutable_vehicle_from_sensor());
  }
  if (info.camera) Write(*info.camera, open.mutable_camera());
  open.set_no_poses(!info.has_poses);
  open.set_poses_of_sensor(info.poses_of_sensor);
  Write(info.vehicle_from_pose_source, open.mutable_vehicle_from_pose_source());
  open.mutable_vehicle()->set_front_m(info.vehicle.front_m);
  open.mutable_vehicle()->set_rear_m(info.vehicle.rear_m);
  open.mutable_vehicle()->set_width_m(info.vehicle.width_m);
  open.mutable_vehicle()->set_height_m(info.vehicle.height_m);
  for (const std::string& option : engine_options) {
    if (absl::Status status = AddEngineOption(option, &open); !status.ok()) return status;
  }
  return open;
}

absl::StatusOr<TimeNs> ToPoseTimeOffset(double offset_s) {
  if (std::abs(offset_s) < 4e9) return FromSeconds(offset_s);
  return absl::InvalidArgumentError("--pose-time-offset must be within 4e9 seconds");
}

absl::StatusOr<v1::Compression> ToCompression(const std::string& name) {
  if (name.empty()) return v1::COMPRESSION_UNSPECIFIED;
  if (name == "none") return v1::COMPRESSION_NONE;
  if (name == "lossless") return v1::COMPRESSION_LOSSLESS;
  if (name == "compact") return v1::COMPRESSION_COMPACT;
  return absl::InvalidArgumentError("--compression is " + name +
                                    ", but must be none, lossless or compact");
}

void ToRequest(const Record& record, v1::IngestRequest* request) {
  request->Clear();
  std::visit([request](const auto& content) { Write(content, request); }, record);
}

}  // namespace sightline::cli

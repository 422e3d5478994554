#include "service/session/from_proto.h"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <iterator>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "engine/core/range_check.h"
#include "engine/corridor_reader.h"
#include "service/ops/limits.h"

namespace sightline::service_internal {
namespace {

static_assert(std::endian::native == std::endian::little && sizeof(CloudPoint) == 16,
              "PointCloud.points is copied as it is");

template <typename... Arguments>
absl::Status Invalid(const absl::FormatSpec<Arguments...>& format, const Arguments&... arguments) {
  return absl::InvalidArgumentError(absl::StrFormat(format, arguments...));
}

// Copies a successful `result` into `value`.
template <typename T>
absl::Status Assign(const absl::StatusOr<T>& result, T* value) {
  if (result.ok()) *value = *result;
  return result.status();
}

Vec2 ReadVector(const v1::Vector2& vector) { return {vector.x(), vector.y()}; }

absl::Status ReadTopic(int topic, Topics* topics) {
  switch (topic) {
    case v1::TOPIC_OBJECTS:
      topics->objects = true;
      break;
    case v1::TOPIC_CORRIDORS:
      topics->corridors = true;
      break;
    case v1::TOPIC_TILES:
      topics->tiles = true;
      break;
    case v1::TOPIC_POINTS:
      topics->points = true;
      break;
    case v1::TOPIC_FIGURES:
      topics->figures = true;
      break;
    case v1::TOPIC_TRAVELABLE_AREA:
      topics->travelable_area = true;
      break;
    default:
      return Invalid("results.topics holds %d, which is no topic", topic);
  }
  return absl::OkStatus();
}

absl::StatusOr<Region> ReadRegion(const v1::Region& message) {
  Region region;
  if (message.has_radius_m()) region.radius_m = message.radius_m();
  if (!(region.radius_m > 0)) {
    return Invalid("results.region.radius_m is %g, but must be positive", region.radius_m);
  }
  if (message.has_rectangle()) {
    region.bounds = {ReadVector(message.rectangle().min_m()),
                     ReadVector(message.rectangle().max_m())};
  }
  if (!(region.bounds.min.x < region.bounds.max.x && region.bounds.min.y < region.bounds.max.y)) {
    return Invalid("results.region.rectangle needs min_m below max_m in both x and y");
  }
  return region;
}

// Names become those of folders and labels.
bool IsSensorName(const std::string& name) {
  constexpr size_t kMaxBytes = 32;
  return name.size() <= kMaxBytes && !name.starts_with('.') &&
         std::ranges::all_of(name, [](char c) {
           return absl::ascii_isalnum(c) || c == '_' || c == '-' || c == '.';
         });
}

absl::Status AddSensor(const v1::Sensor& sensor, const Limits& limits, SessionSetup* setup) {
  const size_t index = setup->sensors.size();
  SensorSetup read = {sensor.name().empty() ? absl::StrFormat("lidar%d", index) : sensor.name(),
                      sensor.model(), sensor.calibration(), setup->engine.vehicle_from_sensor};
  if (!IsSensorName(read.name)) {
    return Invalid(
        "name must be 1 to 32 letters, digits, \"_\", \"-\" and \".\", and not start with \".\"");
  }
  if (std::ranges::count(setup->sensors, read.name, &SensorSetup::name) > 0)
    return Invalid("another sensor is named %s too", read.name);
  if (index > 0 && !sensor.has_vehicle_from_sensor()) {
    return Invalid(
        "vehicle_from_sensor is absent, but only the first sensor's mount is estimated. `sightline "
        "calibrate` finds the others");
  }
  if (index > 0 && sensor.estimate_height())
    return Invalid("estimate_height is only for the first sensor");
  absl::Status status = FirstError(
      {sensor.model().empty() ? absl::OkStatus() : ValidateName("model", sensor.model(), limits),
       sensor.has_vehicle_from_sensor()
           ? Assign(ReadPose("vehicle_from_sensor", sensor.vehicle_from_sensor()),
                    &read.vehicle_from_sensor)
           : absl::OkStatus()});
  setup->sensors.push_back(std::move(read));
  return status;
}

absl::Status ReadSensors(const v1::OpenSession& open, const Limits& limits, SessionSetup* setup) {
  if (open.sensors().empty()) return Invalid("sensors is empty, but a session needs one");
  if (open.sensors_size() > kMaxSensors)
    return Invalid("sensors has %d entries, but may have %d", open.sensors_size(), kMaxSensors);
  for (int index = 0; index < open.sensors_size(); ++index) {
    if (const absl::Status status = AddSensor(open.sensors(index), limits, setup); !status.ok()) {
      return Invalid("sensors[%d]: %s", index, status.message());
    }
    if (index > 0) setup->engine.other_mounts.push_back(setup->sensors.back().vehicle_from_sensor);
  }
  const v1::Sensor& first = open.sensors(0);
  setup->engine.vehicle_from_sensor = setup->sensors.front().vehicle_from_sensor;
  setup->engine.estimate_mount = !first.has_vehicle_from_sensor() || first.estimate_height();
  setup->engine.attitude_known = first.has_vehicle_from_sensor();
  return absl::OkStatus();
}

// The engine checks the ranges.
absl::Status ReadCamera(const v1::OpenSession& open, SessionSetup* setup) {
  if (!open.has_camera()) return absl::OkStatus();
  const v1::Camera& camera = open.camera();
  if (!camera.has_vehicle_from_camera()) return Invalid("camera.vehicle_from_camera is absent");
  const auto to_int = [](uint32_t pixels) {
    return static_cast<int>(std::min<uint32_t>(pixels, INT32_MAX));
  };
  Camera& read = setup->engine.camera.emplace(
      Camera{to_int(camera.width_px()), to_int(camera.height_px()), camera.focal_x_px(),
             camera.focal_y_px(), camera.centre_x_px(), camera.centre_y_px()});
  return Assign(ReadPose("camera.vehicle_from_camera", camera.vehicle_from_camera()),
                &read.vehicle_from_camera);
}

absl::Status ReadPoseSource(const v1::OpenSession& open, SessionSetup* setup) {
  if (!IsValidTime(open.pose_time_offset_ns())) {
    return Invalid("pose_time_offset_ns is %d, which is out of range", open.pose_time_offset_ns());
  }
  setup->pose_time_offset = open.pose_time_offset_ns();
  if (open.no_poses() || open.poses_of_sensor()) {
    setup->engine.pose_source = open.no_poses() ? PoseSource::kOdometry : PoseSource::kSensor;
    return absl::OkStatus();
  }
  return Assign(ReadPose("vehicle_from_pose_source", open.vehicle_from_pose_source()),
                &setup->vehicle_from_pose_source);
}

absl::Status ReadModeAndProfile(const v1::OpenSession& open, SessionSetup* setup) {
  if (!v1::Mode_IsValid(open.mode())) return Invalid("mode is %d, which is no mode", open.mode());
  if (!v1::Profile_IsValid(open.profile())) {
    return Invalid("profile is %d, which is no profile", open.profile());
  }
  if (open.mode() != v1::MODE_UNSPECIFIED) setup->mode = open.mode();
  if (open.profile() != v1::PROFILE_UNSPECIFIED) setup->profile = open.profile();
  static_assert(static_cast<int>(Profile::kOffroad) + v1::PROFILE_URBAN == v1::Profile_MAX);
  setup->engine.profile = static_cast<Profile>(setup->profile - v1::PROFILE_URBAN);
  return absl::OkStatus();
}

absl::Status ReadEngineOptions(const v1::OpenSession& open, const Limits& limits,
                               EngineOptions* engine) {
  const OptionList options = engine->List();
  for (const auto& [key, value] : open.engine_options()) {
    const Option* option = nullptr;
    absl::Status status = FindOption(options, key, &option);
    if (status.ok()) status = SetOption(*option, value);
    if (!status.ok()) return Invalid("engine_options: %s", status.message());
  }
  return CheckGridSize(engine->grid, limits);
}

absl::Status ValidateResumeKey(const std::string& key) {
  if (key.empty() || (key.size() >= 16 && key.size() <= 64)) return absl::OkStatus();
  return Invalid("resume_key has %d bytes, but must have 16 to 64", key.size());
}

// Finds ASCII control characters, and U+0080 to U+009F, which terminals also interpret.
bool HasControlCharacter(const std::string& utf8) {
  return std::any_of(utf8.begin(), utf8.end(), absl::ascii_iscntrl) ||
         std::adjacent_find(utf8.begin(), utf8.end(), [](uint8_t lead, uint8_t trail) {
           return lead == 0xC2 && trail < 0xA0;
         }) != utf8.end();
}

absl::Status CheckPathLimits(const PathMessages& paths, const Limits& limits) {
  int64_t points = 0;
  for (const v1::Path& path : paths) points += path.points_m_size();
  return FirstError(
      {CheckLimit(paths.size(), "paths", "max_paths", limits.max_paths),
       CheckLimit(points, "points in the paths", "max_path_points", limits.max_path_points)});
}

}  // namespace

absl::Status ValidateName(const char* field, const std::string& name, const Limits& limits) {
  if (name.empty() || std::ssize(name) > limits.max_name_bytes) {
    return Invalid("%s has %d bytes, but must have 1 to %d (limits.max_name_bytes)", field,
                   name.size(), limits.max_name_bytes);
  }
  if (HasControlCharacter(name)) return Invalid("%s holds a control character", field);
  return absl::OkStatus();
}

absl::StatusOr<SessionSetup> ReadSetup(const v1::OpenSession& open, const ServerOptions& server) {
  SessionSetup setup = {
      .name = open.name(), .resume_key = open.resume_key(), .engine = server.engine};
  setup.engine.budget = {server.limits.max_tracked_clusters, server.limits.max_corridor_samples};
  if (open.has_vehicle()) {
    setup.engine.vehicle = {.front_m = open.vehicle().front_m(),
                            .rear_m = open.vehicle().rear_m(),
                            .width_m = open.vehicle().width_m(),
                            .height_m = open.vehicle().height_m()};
  }
  const absl::Status status =
      FirstError({ValidateResumeKey(open.resume_key()), ReadSensors(open, server.limits, &setup),
                  ReadCamera(open, &setup), ReadEngineOptions(open, server.limits, &setup.engine),
                  ReadModeAndProfile(open, &setup), ReadPoseSource(open, &setup),
                  Assign(ReadSelection(open.results()), &setup.results)});
  if (!status.ok()) return status;
  return setup;
}

absl::StatusOr<Selection> ReadSelection(const v1::Selection& selection) {
  Selection read;
  for (const int topic : selection.topics()) {
    if (absl::Status status = ReadTopic(topic, &read.topics); !status.ok()) return status;
  }
  if (!selection.layers().empty()) read.layers.reset();
  for (const int layer : selection.layers()) {
    if (layer < 1 || layer > kLayerCount) {
      return Invalid("results.layers holds %d, which is no layer", layer);
    }
    read.layers.set(layer - 1);
  }
  if (const double rate_hz = selection.max_rate_hz(); rate_hz != 0) {
    absl::Status status = CheckRanges("results", {{"max_rate_hz", rate_hz, 1e-3, 1e6}});
    if (!status.ok()) return status;
    read.min_period_ns = FromSeconds(1 / rate_hz);
  }
  if (absl::Status status =
          CheckRanges("results", {{"stale_after_s", selection.stale_after_s(), 0, 86'400}});
      !status.ok())
    return status;
  read.stale_after_ns = FromSeconds(selection.stale_after_s());
  if (absl::Status status = Assign(ReadRegion(selection.region()), &read.region); !status.ok()) {
    return status;
  }
  return read;
}

absl::StatusOr<Pose> ReadPose(const char* field, const v1::Pose& pose) {
  Pose read = {.position = {pose.position_m().x(), pose.position_m().y(), pose.position_m().z()}};
  if (pose.has_orientation()) {
    const v1::Quaternion& rotation = pose.orientation();
    read.orientation = {rotation.w(), rotation.x(), rotation.y(), rotation.z()};
  }
  if (const absl::Status status = ValidatePose(read); !status.ok()) {
    return Invalid("%s: %s", field, status.message());
  }
  return Normalised(read);
}

GeodeticPose ReadGeodeticPose(const v1::TimedPose& pose) {
  const v1::GeodeticPose& geodetic = pose.geodetic();
  return {.time = pose.time_ns(),
          .latitude_deg = geodetic.position().latitude_deg(),
          .longitude_deg = geodetic.position().longitude_deg(),
          .height_m = geodetic.position().height_m(),
          .roll_rad = geodetic.roll_rad(),
          .pitch_rad = geodetic.pitch_rad(),
          .yaw_rad = geodetic.yaw_rad()};
}

absl::Status CheckLimits(const v1::IngestRequest& request, const Limits& limits) {
  if (request.packets().packets_size() > kMaxPacketsPerBatch ||
      request.compressed_packets().others_size() > kMaxPacketsPerBatch) {
    return Invalid("a batch may hold at most %d packets", kMaxPacketsPerBatch);
  }
  const int64_t points =
      request.cloud().points().size() / sizeof(CloudPoint) + request.compressed_cloud().points();
  return FirstError(
      {CheckLimit(points, "points in the cloud", "max_points_per_scan", limits.max_points_per_scan),
       CheckPathLimits(request.paths().paths(), limits)});
}

absl::StatusOr<std::vector<Path>> ReadPaths(const PathMessages& paths, const Limits& limits) {
  std::vector<Path> read;
  for (const v1::Path& path : paths) {
    absl::Status status = ValidateName("a path's id", path.id(), limits);
    if (!status.ok()) return status;
    read.push_back({.id = path.id()});
    for (const v1::Vector2& point : path.points_m())
      read.back().points.push_back(ReadVector(point));
  }
  return read;
}

absl::StatusOr<OwnPaths> ReadOwnPaths(const v1::PlannerPaths& message, const Limits& limits) {
  if (absl::Status status = CheckPathLimits(message.paths(), limits); !status.ok()) return status;
  absl::StatusOr<std::vector<Path>> paths = ReadPaths(message.paths(), limits);
  if (!paths.ok()) return paths.status();
  if (absl::Status status = CorridorReader::Validate(*paths); !status.ok()) return status;
  return OwnPaths{.id = message.id(), .epoch = message.epoch(), .paths = *std::move(paths)};
}

absl::Status ValidateCloud(const v1::PointCloud& message) {
  const size_t bytes = message.points().size();
  if (bytes % sizeof(CloudPoint) != 0) {
    return Invalid("points has %d bytes, which is no multiple of %d", bytes, sizeof(CloudPoint));
  }
  if (const size_t needed = bytes / sizeof(CloudPoint) * sizeof(float);
      !message.times().empty() && message.times().size() != needed) {
    return Invalid("times has %d bytes, but the points need %d", message.times().size(), needed);
  }
  if (!IsValidTime(message.start_time_ns()) || !IsValidTime(message.end_time_ns()) ||
      message.start_time_ns() > message.end_time_ns()) {
    return Invalid("a turn cannot last from %d ns to %d ns", message.start_time_ns(),
                   message.end_time_ns());
  }
  return absl::OkStatus();
}

std::span<const CloudPoint> ReadCloud(const v1::PointCloud& message, PointCloud* cloud) {
  cloud->start_time = message.start_time_ns();
  cloud->end_time = message.end_time_ns();
  cloud->start_azimuth_rad = message.has_start_azimuth_rad() ? message.start_azimuth_rad() : kPi;
  cloud->clockwise = !message.counter_clockwise();
  cloud->rings.assign(message.rings().begin(), message.rings().end());
  cloud->times_s.resize(message.times().size() / sizeof(float));
  if (!cloud->times_s.empty())
    std::memcpy(cloud->times_s.data(), message.times().data(),
                cloud->times_s.size() * sizeof(float));
  // A string that holds a point is too long to be stored inline, and heap memory is aligned for
  // floats.
  return {reinterpret_cast<const CloudPoint*>(message.points().data()),
          message.points().size() / sizeof(CloudPoint)};
}

}  // namespace sightline::service_internal

#include "clients/recordings/rig/rig_file.h"

#include <yaml-cpp/yaml.h>

#include <cmath>
#include <filesystem>
#include <string>
#include <system_error>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "clients/recordings/text/text_file.h"

namespace sightline {
namespace {

// In quotation marks if YAML needs them inside braces.
std::string YamlText(const std::string& text) {
  YAML::Emitter out;
  out << YAML::Flow << YAML::BeginSeq << text << YAML::EndSeq;
  const std::string list = out.c_str();
  return list.substr(1, list.size() - 2);
}

std::string YamlNumber(double number) {
  return absl::StrFormat("%.10g", std::round(number * 1e6) / 1e6 + 0.0);  // Never "-0".
}

// What is no file, such as a topic or an address, stays as it is.
std::string PathSeenFrom(const std::filesystem::path& folder, const Rig& rig,
                         const std::string& path) {
  std::error_code error;
  if (rig.file.empty() || path.starts_with('/') ||
      !std::filesystem::exists(rig.Resolve(path), error))
    return path;
  // The last part may be a link, whose name is kept.
  const std::filesystem::path target = std::filesystem::absolute(rig.Resolve(path), error);
  return (std::filesystem::proximate(target.parent_path(), folder, error) / target.filename())
      .lexically_normal();
}

std::string SensorLine(const Rig& rig, const RigSensor& sensor,
                       const std::filesystem::path& folder) {
  std::string line = "  - {name: " + YamlText(sensor.name);
  const auto add = [&line](const char* key, const std::string& text) {
    if (!text.empty()) absl::StrAppend(&line, ", ", key, ": ", YamlText(text));
  };
  add("source", PathSeenFrom(folder, rig, sensor.source));
  add("frame", sensor.frame);
  add("model", sensor.model);
  add("calibration", PathSeenFrom(folder, rig, sensor.calibration));
  if (sensor.mount) {
    const auto append = [](std::string* out, double number) { out->append(YamlNumber(number)); };
    absl::StrAppend(&line, ", mount: [", absl::StrJoin(*sensor.mount, ", ", append), "]");
  }
  return line + "}\n";
}

}  // namespace

bool IsRig(const std::filesystem::path& path) {
  std::error_code error;
  if (std::filesystem::is_directory(path, error))
    return std::filesystem::exists(path / kRigFileName, error);
  if (ExtensionOf(path) != ".yaml" && ExtensionOf(path) != ".yml") return false;
  // The content tells it from a calibration or a bag's metadata. One key may be misspelt.
  const std::string text = "\n" + ReadTextFile(path).value_or("");
  const auto holds = [&text](const char* word) { return text.find(word) != std::string::npos; };
  return !holds("rosbag2_bagfile_information") &&
         (path.stem() == "rig" || holds("sightline_rig") || holds("sensors") || holds("source:"));
}

absl::StatusOr<Rig> ReadRigFile(const std::filesystem::path& path) {
  std::error_code error;
  absl::StatusOr<Rig> rig = net_internal::ParseRigFile(
      std::filesystem::is_directory(path, error) ? path / kRigFileName : path);
  if (!rig.ok() || !rig->vehicle) return rig;
  const absl::Status status = rig->vehicle->Validate();
  if (!status.ok()) return rig->Error(rig->vehicle_line, "vehicle", status.message());
  return rig;
}

absl::Status WriteRigFile(const Rig& rig, const std::filesystem::path& path) {
  std::error_code error;
  const std::filesystem::path folder = std::filesystem::absolute(path, error).parent_path();
  std::string text = "sightline_rig: 1\n";
  if (rig.vehicle) {
    absl::StrAppendFormat(&text, "vehicle: {front_m: %s, rear_m: %s, width_m: %s, height_m: %s}\n",
                          YamlNumber(rig.vehicle->front_m), YamlNumber(rig.vehicle->rear_m),
                          YamlNumber(rig.vehicle->width_m), YamlNumber(rig.vehicle->height_m));
  }
  if (!rig.poses.empty())
    absl::StrAppend(&text, "poses: ", YamlText(PathSeenFrom(folder, rig, rig.poses)), "\n");
  text += "sensors:  # A mount is x, y, z in metres and roll, pitch, yaw in radians.\n";
  for (const RigSensor& sensor : rig.sensors) text += SensorLine(rig, sensor, folder);
  return WriteFile(folder / path.filename(), text);
}

Pose PoseOfMount(const RigMount& mount) {
  const auto [x_m, y_m, z_m, roll_rad, pitch_rad, yaw_rad] = mount;
  return {{x_m, y_m, z_m}, FromRollPitchYaw(roll_rad, pitch_rad, yaw_rad)};
}

RigMount MountOfPose(const Pose& pose) {
  const PoseMatrix m = ToMatrix(pose);
  const double level = std::hypot(m[0], m[4]);
  // Where the x axis is vertical, roll and yaw turn about the same axis, and yaw takes it all.
  const bool is_vertical = level < 1e-7;
  return {m[3],
          m[7],
          m[11],
          is_vertical ? 0 : std::atan2(m[9], m[10]),
          std::atan2(-m[8], level),
          is_vertical ? std::atan2(-m[1], m[5]) : std::atan2(m[4], m[0])};
}

}  // namespace sightline

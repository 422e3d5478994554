#include "clients/recordings/rig/rig_recording.h"

#include <algorithm>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "clients/recordings/queued_recording.h"
#include "clients/recordings/rig/merged_recording.h"

namespace sightline::internal {
namespace {

RecordingOptions OptionsOfFirst(const Rig& rig, RecordingOptions options) {
  if (options.pose_file.empty() && !options.no_poses) options.pose_file = rig.Resolve(rig.poses);
  options.all_poses = rig.sensors.size() > 1;
  if (!options.vehicle) options.vehicle = rig.vehicle;
  if (const auto& mount = rig.sensors.front().mount)
    options.vehicle_from_sensor = PoseOfMount(*mount);
  return options;
}

absl::StatusOr<std::unique_ptr<Recording>> OpenRigSource(const Rig& rig, const RigSensor& sensor,
                                                         RecordingOptions options,
                                                         SourceOpener open) {
  if (sensor.source.empty())
    return rig.Error(sensor.line, "source", "is missing for " + sensor.name);
  options.frame = sensor.frame;
  options.model = sensor.model;
  options.calibration_file = rig.Resolve(sensor.calibration);
  absl::StatusOr<std::unique_ptr<Recording>> source = open(sensor, std::move(options));
  if (!source.ok())
    return rig.Error(sensor.line, "source", WithRigKeysForFlags(source.status().message()));
  if (!(*source)->info().other_sensors.empty()) {
    return rig.Error(sensor.line, "source",
                     sensor.source +
                         " holds several sensors; name their topics and frames, or "
                         "their addresses, and give the rig with --rig");
  }
  return source;
}

std::vector<std::string> WarnOfSharedSources(const Rig& rig) {
  std::vector<std::string> warnings;
  for (auto sensor = rig.sensors.begin(); sensor != rig.sensors.end(); ++sensor) {
    const auto same = std::find_if(rig.sensors.begin(), sensor, [&](const RigSensor& earlier) {
      return earlier.source == sensor->source && earlier.frame == sensor->frame;
    });
    if (same == sensor) continue;
    warnings.emplace_back(rig.Error(sensor->line, "source",
                                    absl::StrCat(sensor->source, " is also that of ", same->name))
                              .message());
  }
  return warnings;
}

}  // namespace

std::string WithRigKeysForFlags(absl::string_view message) {
  return absl::StrReplaceAll(message, {{"--calibration", "the key calibration"},
                                       {"--model", "the key model"},
                                       {"--sensor", "the key source"},
                                       {"--topic", "the key source"}});
}

absl::Status CheckOptionsSuitRig(const RecordingOptions& options) {
  const char* flag = options.vehicle_from_sensor         ? "--mount"
                     : !options.model.empty()            ? "--model"
                     : !options.calibration_file.empty() ? "--calibration"
                     : !options.sensor.empty()           ? "--sensor"
                     : !options.topic.empty()            ? "--topic"
                                                         : nullptr;
  if (flag == nullptr) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      flag, " is for a single sensor; with a rig, give it for each sensor in the rig file"));
}

absl::StatusOr<std::unique_ptr<Recording>> OpenRig(const Rig& rig, const std::string& name,
                                                   const RecordingOptions& options,
                                                   SourceOpener open) {
  if (absl::Status status = CheckOptionsSuitRig(options); !status.ok()) return status;
  if (absl::Status status = CheckOtherMounts(rig); !status.ok() && !options.missing_mount)
    return status;
  const RigSensor& first = rig.sensors.front();
  auto source = OpenRigSource(rig, first, OptionsOfFirst(rig, options), open);
  if (!source.ok()) return source;
  RecordingInfo info = (*source)->info();
  info.name = ToSessionName(name);
  info.sensor_name = first.name;
  // A source may know the mount that the rig leaves out.
  const bool is_placed = info.mount_known || info.attitude_known;
  const Pose vehicle_from_rig = !first.mount && is_placed ? info.vehicle_from_sensor : Pose();

  std::vector<std::string> parts = {absl::StrCat(first.name, ": ", info.description)};
  std::vector<std::unique_ptr<Recording>> sources;
  sources.push_back(*std::move(source));
  std::vector<std::string> warnings = WarnOfSharedSources(rig);
  for (int index = 1; index < rig.sensors.size(); ++index) {
    const RigSensor& sensor = rig.sensors[index];
    const absl::StatusOr<Pose> placed =
        sensor.mount ? PoseOfMount(*sensor.mount) : options.missing_mount(index);
    if (!placed.ok()) {
      warnings.emplace_back(
          rig.Error(sensor.line, "mount",
                    absl::StrCat("is missing, and ", sensor.name, " is left out (",
                                 placed.status().message(), ")"))
              .message());
      continue;
    }
    const Pose mount =
        (sensor.mount || !is_placed ? vehicle_from_rig : info.vehicle_from_sensor) * *placed;
    RecordingOptions own = {.no_poses = true, .scan_period = options.scan_period};
    if (info.mount_known) own.vehicle_from_sensor = mount;
    source = OpenRigSource(rig, sensor, own, open);
    if (!source.ok()) return source;
    const RecordingInfo& other = (*source)->info();
    info.other_sensors.push_back({sensor.name, other.sensor_model, other.calibration, mount});
    parts.push_back(absl::StrCat(sensor.name, ": ", other.description,
                                 sensor.mount ? "" : ", placed by its overlap with the others"));
    sources.push_back(*std::move(source));
  }
  info.description = absl::StrCat("a rig (", absl::StrJoin(parts, "; "), ")");
  return MergeRecordings(std::move(info), std::move(sources), warnings);
}

}  // namespace sightline::internal

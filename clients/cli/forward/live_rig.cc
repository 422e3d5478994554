#include "clients/cli/forward/live_rig.h"

#include <arpa/inet.h>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "clients/recordings/packets/sensor_setup.h"
#include "clients/recordings/rig/rig_recording.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::cli {
namespace {

// Where the packets of `source` arrive. Nullopt unless it is ADDRESS:PORT, or either of the two.
std::optional<std::string> ListenAddressFor(const std::string& source, const std::string& listen) {
  const auto is_address = [](const std::string& text) {
    in_addr ignored;
    return inet_pton(AF_INET, text.c_str(), &ignored) == 1;
  };
  if (is_address(source)) return listen;
  const size_t colon = source.rfind(':');
  const bool has_address = colon != std::string::npos;
  uint32_t port = 0;
  if (!absl::SimpleAtoi(has_address ? source.substr(colon + 1) : source, &port) || port == 0 ||
      port > UINT16_MAX || (has_address && !is_address(source.substr(0, colon))))
    return std::nullopt;
  return absl::StrCat(listen.substr(0, listen.rfind(':')), ":", port);
}

}  // namespace

absl::StatusOr<LiveRig> LiveRig::Create(const RecordingOptions& options,
                                        const std::string& listen) {
  LiveRig live;
  if (options.rig_file.empty()) {
    live.wanted_ = {{.listen = listen, .choice = options.sensor}};
    live.options_ = {options};
    return live;
  }
  if (absl::Status status = internal::CheckOptionsSuitRig(options); !status.ok()) return status;
  const absl::StatusOr<Rig> rig = ReadRigFile(options.rig_file);
  if (!rig.ok()) return rig.status();
  if (absl::Status status = CheckOtherMounts(*rig); !status.ok()) return status;
  live.pose_file_ = rig->Resolve(rig->poses);
  for (const RigSensor& sensor : rig->sensors) {
    const std::optional<std::string> address = ListenAddressFor(sensor.source, listen);
    if (!address) {
      return rig->Error(sensor.line, "source",
                        "must be ADDRESS:PORT, or either of the two: the sensor's IPv4 address, "
                        "and the port to which it sends");
    }
    const auto same = std::ranges::find(live.wanted_, sensor.source, &LiveSensors::Wanted::choice);
    if (same != live.wanted_.end())
      return rig->Error(sensor.line, "source", sensor.source + " is also that of " + same->name);
    RecordingOptions own = {.calibration_file = rig->Resolve(sensor.calibration),
                            .model = sensor.model,
                            .vehicle = options.vehicle ? options.vehicle : rig->vehicle};
    if (sensor.mount) own.vehicle_from_sensor = PoseOfMount(*sensor.mount);
    if (!sensor.calibration.empty()) {
      const absl::Status status = ReadTextFile(own.calibration_file).status();
      if (!status.ok()) return rig->Error(sensor.line, "calibration", status.message());
    }
    live.wanted_.push_back({sensor.name, *address, sensor.source});
    live.options_.push_back(std::move(own));
  }
  return live;
}

absl::StatusOr<RecordingInfo> LiveRig::Describe(const LiveSensors& sensors, bool has_poses) const {
  const RecordingOptions& first = options_.front();
  RecordingInfo info = {.description = "packets",
                        .vehicle_from_sensor = first.vehicle_from_sensor.value_or(Pose()),
                        .vehicle = first.vehicle.value_or(VehicleShape()),
                        .mount_known = first.vehicle_from_sensor.has_value(),
                        .has_poses = has_poses,
                        .poses_of_sensor = has_poses && !first.vehicle_from_sensor,
                        .sensor_name = wanted_.front().name};
  if (!info.sensor_name.empty()) absl::StrAppend(&info.description, " of ", info.sensor_name);
  if (absl::Status status = DescribeSensor(sensors, 0, &info); !status.ok()) return status;
  for (size_t sensor = 1; sensor < wanted_.size(); ++sensor) {
    RecordingInfo own = {.description = wanted_[sensor].name};
    if (absl::Status status = DescribeSensor(sensors, sensor, &own); !status.ok()) return status;
    absl::StrAppend(&info.description, ", ", own.description);
    info.other_sensors.push_back({wanted_[sensor].name, own.sensor_model, own.calibration,
                                  options_[sensor].vehicle_from_sensor.value_or(Pose())});
    for (const std::string& warning : own.setup_warnings)
      info.setup_warnings.push_back(absl::StrCat("sensor ", wanted_[sensor].name, ": ", warning));
  }
  return info;
}

absl::Status LiveRig::DescribeSensor(const LiveSensors& sensors, size_t sensor,
                                     RecordingInfo* info) const {
  const RecordingOptions& options = options_[sensor];
  const internal::FoundSensor* found = sensors.found(sensor);
  if (found == nullptr) {
    info->description += " (not heard yet)";
    info->sensor_model = options.model;
    if (options.calibration_file.empty()) return absl::OkStatus();
    const absl::StatusOr<std::string> calibration = ReadTextFile(options.calibration_file);
    info->calibration = calibration.value_or("");
    return calibration.status();
  }
  absl::Status status = SetUpSensor(found->sample, {}, options, info);
  if (status.ok() || wanted_[sensor].name.empty()) return status;
  return {status.code(), absl::StrCat("sensor ", wanted_[sensor].name, ": ",
                                      internal::WithRigKeysForFlags(status.message()))};
}

}  // namespace sightline::cli

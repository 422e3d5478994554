#include "clients/cli/recording_flags.h"

#include <cmath>
#include <vector>

#include "absl/strings/str_cat.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::cli {

void RecordingFlags::DescribeSensor(Usage* usage) {
  usage->arguments.insert(
      usage->arguments.end(),
      {{"--calibration", &calibration_file_, "FILE",
        "The sensor's calibration; by default one in or beside a recording"},
       {"--model", &options_.model, "NAME", "The sensor's model; by default what its packets show"},
       {"--sensor", &options_.sensor, "ADDRESS:PORT",
        "Among several sensors, the one with this address, port or both"}});
}

void RecordingFlags::DescribeMount(Usage* usage) {
  usage->arguments.push_back(
      {"--mount", &mount_, "X,Y,Z,ROLL,PITCH,YAW",
       "The sensor's pose on the vehicle, from the ground, in metres and radians"});
}

void RecordingFlags::DescribeTopic(Usage* usage) {
  usage->arguments.push_back(
      {"--topic", &options_.topic, "NAME", "Among a bag's topics of scans, this one"});
}

void RecordingFlags::DescribePoses(Usage* usage) {
  usage->arguments.insert(
      usage->arguments.end(),
      {{"--pose-topic", &options_.pose_topic, "NAME", "Among a bag's topics of poses, this one"},
       {"--poses", &pose_file_, "FILE",
        "KITTI, TUM or CSV poses: the vehicle's with --mount, and else the sensor's"}});
}

absl::StatusOr<RecordingOptions> RecordingFlags::ToOptions() const {
  RecordingOptions options = options_;
  options.calibration_file = calibration_file_;
  options.pose_file = pose_file_;
  if (mount_.empty()) return options;
  const absl::StatusOr<std::vector<double>> numbers = ParseNumbers(mount_, 6, 6);
  if (!numbers.ok()) {
    return absl::InvalidArgumentError(
        absl::StrCat("--mount is x,y,z,roll,pitch,yaw: ", numbers.status().message()));
  }
  const std::vector<double>& n = *numbers;
  if (std::abs(n[3]) > 2 * kPi || std::abs(n[4]) > 2 * kPi || std::abs(n[5]) > 2 * kPi) {
    return absl::InvalidArgumentError("--mount takes its angles in radians");
  }
  options.vehicle_from_sensor = {{n[0], n[1], n[2]}, FromRollPitchYaw(n[3], n[4], n[5])};
  return options;
}

}  // namespace sightline::cli

#include "clients/cli/recording_flags.h"

#include <cmath>
#include <vector>

#include "absl/strings/str_cat.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::cli {
namespace {

absl::StatusOr<Pose> ParseMountFlag(const std::string& text) {
  const absl::StatusOr<std::vector<double>> numbers = ParseNumbers(text, 6, 6);
  if (!numbers.ok()) {
    return absl::InvalidArgumentError(
        absl::StrCat("--mount is x,y,z,roll,pitch,yaw: ", numbers.status().message()));
  }
  const std::vector<double>& n = *numbers;
  if (std::abs(n[3]) > 2 * kPi || std::abs(n[4]) > 2 * kPi || std::abs(n[5]) > 2 * kPi) {
    return absl::InvalidArgumentError("--mount takes its angles in radians");
  }
  return Pose{{n[0], n[1], n[2]}, FromRollPitchYaw(n[3], n[4], n[5])};
}

absl::StatusOr<VehicleShape> ParseVehicleFlag(const std::string& text) {
  const absl::StatusOr<std::vector<double>> n = ParseNumbers(text, 4, 4);
  const VehicleShape vehicle =
      n.ok() ? VehicleShape{(*n)[0], (*n)[1], (*n)[2], (*n)[3]} : VehicleShape();
  const absl::Status status = n.ok() ? vehicle.Validate() : n.status();
  if (status.ok()) return vehicle;
  return absl::InvalidArgumentError(
      absl::StrCat("--vehicle is front,rear,width,height in metres: ", status.message()));
}

}  // namespace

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
  usage->arguments.push_back(
      {"--vehicle", &vehicle_, "FRONT,REAR,WIDTH,HEIGHT",
       "The vehicle's outline around its origin, in metres; by default a saloon's"});
}

void RecordingFlags::DescribeRig(Usage* usage) {
  usage->arguments.push_back({"--rig", &rig_file_, "FILE",
                              "Several sensors with their mounts, each by its topic or address"});
}

void RecordingFlags::DescribeCamera(Usage* usage) {
  usage->arguments.push_back({"--camera", &options_.camera, "",
                              "Send a KITTI raw drive's image_02 too, for the road's markings"});
}

void RecordingFlags::DescribeTopic(Usage* usage) {
  usage->arguments.push_back(
      {"--topic", &options_.topic, "NAME", "Among a bag's topics of scans, this one"});
}

void RecordingFlags::DescribeRate(Usage* usage) {
  usage->arguments.push_back(
      {"--rate", &rate_, "HZ",
       "The scans a second, for a folder of files; by default from their times, or 10"});
}

void RecordingFlags::DescribePoses(Usage* usage) {
  usage->arguments.insert(
      usage->arguments.end(),
      {{"--pose-topic", &options_.pose_topic, "NAME", "Among a bag's topics of poses, this one"},
       {"--poses", &pose_file_, "FILE",
        "KITTI, TUM or CSV poses: the vehicle's with --mount, and else the sensor's"}});
  DescribePoseConvention(usage);
}

void RecordingFlags::DescribePoseConvention(Usage* usage) {
  usage->arguments.insert(
      usage->arguments.end(),
      {{"--pose-convention", &pose_convention_, "NAME[,NAME...]",
        "How the poses differ: z-down, camera, inverse, w-first, degrees, compass, lon-lat"},
       {"--pose-scale", &pose_scale_, "FACTOR",
        "Multiply the poses' positions by this, to get metres"}});
}

absl::StatusOr<RecordingOptions> RecordingFlags::ToOptions() const {
  RecordingOptions options = options_;
  options.calibration_file = calibration_file_;
  options.pose_file = pose_file_;
  options.rig_file = rig_file_;
  if (!mount_.empty()) {
    const absl::StatusOr<Pose> mount = ParseMountFlag(mount_);
    if (!mount.ok()) return mount.status();
    options.vehicle_from_sensor = *mount;
  }
  if (!vehicle_.empty()) {
    const absl::StatusOr<VehicleShape> vehicle = ParseVehicleFlag(vehicle_);
    if (!vehicle.ok()) return vehicle.status();
    options.vehicle = *vehicle;
  }
  if (!rate_.empty()) {
    const absl::StatusOr<std::vector<double>> rate_hz = ParseNumbers(rate_, 1, 1);
    if (!rate_hz.ok() || rate_hz->front() < 0.1 || rate_hz->front() > 100) {
      return absl::InvalidArgumentError(
          "--rate must be a number from 0.1 to 100, in scans a second");
    }
    options.scan_period = FromSeconds(1 / rate_hz->front());
  }
  const absl::StatusOr<PoseConvention> convention =
      PoseConvention::Parse(pose_convention_, pose_scale_);
  if (!convention.ok()) return convention.status();
  options.pose_convention = *convention;
  return options;
}

}  // namespace sightline::cli

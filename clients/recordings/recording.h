// The interface that all readers and the simulator implement: a vehicle's data as a sequence of
// records.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_RECORDING_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_RECORDING_H_

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/core/geodetic_pose.h"
#include "engine/core/point_cloud.h"
#include "engine/core/pose.h"
#include "engine/core/rig/camera.h"
#include "engine/core/vehicle.h"

namespace sightline {

struct Packet {
  TimeNs arrival_time = 0;  // On the clock of the poses.
  std::string payload;      // One UDP payload.
  int sensor = 0;           // Its index on the vehicle. A batch holds the packets of one sensor.
};
using PacketBatch = std::vector<Packet>;

// Something was wrong with the recording, and reading goes on without that part.
struct RecordingWarning {
  std::string message;
  int64_t cases = 1;  // More if it stands for warnings that were left out.
};

using Record =
    std::variant<PacketBatch, PointCloud, TimedPose, GeodeticPose, RecordingWarning, GreyImage>;

// The earliest time at which a vehicle could have sent it. A warning has none.
inline std::optional<TimeNs> SendTimeOf(const Record& record) {
  if (const auto* batch = std::get_if<PacketBatch>(&record); batch != nullptr && !batch->empty())
    return batch->back().arrival_time;
  if (const auto* cloud = std::get_if<PointCloud>(&record)) return cloud->end_time;
  if (const auto* pose = std::get_if<TimedPose>(&record)) return pose->time;
  if (const auto* pose = std::get_if<GeodeticPose>(&record)) return pose->time;
  if (const auto* image = std::get_if<GreyImage>(&record)) return image->time;
  return std::nullopt;
}

// A LiDAR other than the first.
struct SensorInfo {
  std::string name;
  // As in RecordingInfo.
  std::string model;
  std::string calibration;
  // In the same frame as the first sensor's. If nothing is known of that mount, this is relative to
  // the first sensor.
  Pose vehicle_from_sensor;
};

// What a session needs to know before the first record. "The sensor" is the first, which has index
// 0.
struct RecordingInfo {
  std::string name;         // Suits a session name.
  std::string description;  // For people, such as "KITTI raw drive".
  // For packets: the sensor's model, such as "HDL-64E", and the content of its calibration file.
  // Both are empty for clouds.
  std::string sensor_model;
  std::string calibration;
  Pose vehicle_from_sensor;
  // The frame that the poses describe, such as an inertial unit's.
  Pose vehicle_from_pose_source;
  VehicleShape vehicle;
  std::optional<int> scans;  // If known beforehand.
  // If not, the server estimates the sensor's height and tilt.
  bool mount_known = true;
  // If not, the server estimates the poses from the scans.
  bool has_poses = true;
  // The poses are the sensor's own, and vehicle_from_pose_source is not used.
  bool poses_of_sensor = false;
  // Counts only if the mount is not known. Then `vehicle_from_sensor` is the sensor's pose on a
  // frame that has the vehicle's axes, but whose height over the ground is unknown.
  bool attitude_known = false;

  std::string sensor_name;                // May be empty.
  std::vector<SensorInfo> other_sensors;  // With indices from 1.
  std::optional<Camera> camera;           // If the recording plays images.

  std::vector<std::string> setup_warnings;  // A reader moves them to its first records.
};

// A source of what a vehicle sends, in the order in which a vehicle would send it.
class Recording {
 public:
  virtual ~Recording() = default;

  virtual const RecordingInfo& info() const = 0;

  // Reads the next record, reusing the memory in `record`. False at the end.
  virtual absl::StatusOr<bool> Next(Record* record) = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_RECORDING_H_

// The mount and scan rate of KITTI's vehicle, and readers for its calibration files.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_KITTI_KITTI_CALIBRATION_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_KITTI_KITTI_CALIBRATION_H_

#include <filesystem>
#include <optional>

#include "absl/status/statusor.h"
#include "engine/core/pose.h"

namespace sightline::internal {

// KITTI's vehicle frame has its origin on the road under the sensor.
inline constexpr Pose kKittiVehicleFromSensor = {.position = {0, 0, 1.73}};
inline constexpr TimeNs kKittiScanPeriodNs = kNsPerSecond / 10;

// From the lines "R:" and "T:" of a calib_imu_to_velo.txt or a calib_velo_to_cam.txt.
absl::StatusOr<Pose> ReadRotationAndTranslation(const std::filesystem::path& path);

// From the line "Tr:" of a calib.txt. Nothing if the file has no such line.
absl::StatusOr<std::optional<Pose>> ReadCameraFromSensor(const std::filesystem::path& path);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_KITTI_KITTI_CALIBRATION_H_

// Reads the labels of KITTI's tracking benchmark, and converts them from the frame of the left
// colour camera to the LiDAR's.

#ifndef SIGHTLINE_CLIENTS_EVALUATION_FILES_KITTI_LABELS_H_
#define SIGHTLINE_CLIENTS_EVALUATION_FILES_KITTI_LABELS_H_

#include <filesystem>
#include <map>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/evaluation/truth.h"

namespace sightline::eval::internal {

// In the sensor's frame, at the time when the head faced forward.
struct KittiLabel {
  int id = 0;
  ObjectClass object_class = ObjectClass::kUnknown;
  Box box;
  double z_m = 0;  // Of the centre.
  double height_m = 0;
};

struct KittiFrame {
  std::vector<KittiLabel> labels;
  std::function<bool(Vec2)> is_unlabelled;  // As in TrueScan.
};

struct KittiLabels {
  Pose sensor_from_imu;
  std::map<int, KittiFrame> frames;  // By scan.
};

// Reads tracking_labels.txt and tracking_calib.txt.
absl::StatusOr<KittiLabels> ReadKittiLabels(const std::filesystem::path& drive);

}  // namespace sightline::eval::internal

#endif  // SIGHTLINE_CLIENTS_EVALUATION_FILES_KITTI_LABELS_H_

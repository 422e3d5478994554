#ifndef SIGHTLINE_ENGINE_ODOMETRY_ODOMETRY_H_
#define SIGHTLINE_ENGINE_ODOMETRY_ODOMETRY_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/core/clusters.h"
#include "engine/core/placed_scan.h"
#include "engine/core/pose_buffer.h"
#include "engine/core/scan.h"
#include "engine/odometry/landmark_matcher.h"
#include "engine/odometry/landmarks.h"
#include "engine/odometry/map_aligner.h"
#include "engine/odometry/surface_map.h"

namespace sightline {

// Estimates the sensor's motion from the scans: roughly from landmarks, then finely against a map.
// For each scan, call Predict, Correct and Remember in turn.
class Odometry {
 public:
  void Clear();

  // Continues the motion so far over the scan. The first scan is at `first_world_from_sensor`.
  void Predict(const Scan& scan, const Pose& first_world_from_sensor);
  // Takes the scan as poses() placed it. The returns in `boxes` are left out.
  void Correct(const PlacedScan& scan, const Clusters& clusters, std::span<const TrackedBox> boxes);
  // Takes the scan as the corrected poses() placed it, with its motion classes.
  void Remember(const PlacedScan& scan, const Clusters& clusters);

  // Of the sensor, around the present scan.
  const PoseBuffer& poses() const { return poses_; }
  // The present scan did not fix the motion, and the prediction stands in some direction.
  bool unsure() const { return unsure_; }
  // The motion is known from this scan on. What was built of the first is sheared by it.
  bool just_started() const { return scans_ == 2; }

 private:
  void FillPoses();
  void MarkTrackedClusters(const PlacedScan& scan, const Clusters& clusters,
                           std::span<const TrackedBox> boxes);
  // Fills samples_ with evenly spaced returns, except those of clusters in moving_.
  void Sample(const PlacedScan& scan, const Clusters& clusters);
  // Thins samples_ to a few thousand, favouring far ones: they fix the rotation.
  void Thin();

  int scans_ = 0;  // Counts up to 3.
  bool unsure_ = false;
  std::optional<TimedPose> previous_;
  TimedPose present_;
  PoseBuffer poses_{2};

  LandmarkFinder finder_;
  LandmarkMatcher matcher_;
  MapAligner aligner_;
  SurfaceMap map_;
  std::vector<Landmark> previous_landmarks_;
  std::vector<Landmark> landmarks_;
  std::vector<uint8_t> moving_;  // By cluster.
  std::vector<MapPoint> samples_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_ODOMETRY_ODOMETRY_H_

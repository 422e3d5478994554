#ifndef SIGHTLINE_ENGINE_EGO_ODOMETRY_H_
#define SIGHTLINE_ENGINE_EGO_ODOMETRY_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/core/frame/labelled_clusters.h"
#include "engine/core/frame/sensor_frame.h"
#include "engine/core/frame/tracked_box.h"
#include "engine/core/pose_buffer.h"
#include "engine/ego/landmark_matcher.h"
#include "engine/ego/landmarks.h"
#include "engine/ego/map_aligner.h"
#include "engine/ego/surface_map.h"

namespace sightline {

// LiDAR odometry: estimates the sensor's motion from the scans.
//
// The motion is predicted at constant velocity. Landmarks, matched with those of the previous scan,
// correct it roughly (Steinhauser et al. 2008, II-D). The returns that are not on anything moving
// are then registered against a map of the last scans. For each scan, call Predict, Correct and
// Remember in turn.
class Odometry {
 public:
  struct State {
    int scans = 0;  // Since the start; counts up to 3.
    bool unsure = false;
    std::optional<TimedPose> previous;
    TimedPose present;
    std::vector<Landmark> landmarks;  // Of the previous scan.
    SurfaceMap::State map;
  };

  State Save() const {
    return {scans_, unsure_, previous_, present_, previous_landmarks_, map_.Save()};
  }
  void Restore(State state);
  void Clear();

  // Continues the motion so far over a scan. The first scan is at `first_world_from_sensor`.
  void Predict(TimeNs scan_start, TimeNs scan_end, const Pose& first_world_from_sensor);
  // Takes the scan as deskewed with the predicted poses(). The returns in `boxes` are left out.
  void Correct(const SensorFrame& frame, std::span<const TrackedBox> boxes);
  // Adds the scan to the map, as deskewed with the corrected poses(), and without what moves.
  void Remember(const SensorFrame& frame, const LabelledClusters& labelled);

  // Of the sensor, around the present scan.
  const PoseBuffer& poses() const { return poses_; }
  // The present scan did not fix the motion, and the prediction stands in some direction.
  bool unsure() const { return unsure_; }
  // The motion is known from this scan on. The first scan could not be deskewed, so what was built
  // from it is distorted.
  bool just_started() const { return scans_ == 2; }
  bool has_begun() const { return scans_ > 0; }

 private:
  void FillPoses();
  void MarkTrackedClusters(const SensorFrame& frame, std::span<const TrackedBox> boxes);
  // Fills samples_ with the frame's, except noise and those of clusters in moving_.
  void TakeStationarySamples(const SensorFrame& frame, const Clusters& clusters);
  // Thins samples_ to a few thousand, favouring far ones: they fix the rotation.
  void Thin();

  int scans_ = 0;
  bool unsure_ = false;
  std::optional<TimedPose> previous_;
  TimedPose present_;
  std::vector<Landmark> previous_landmarks_;
  SurfaceMap map_;

  PoseBuffer poses_{2};  // Made of previous_ and present_.
  LandmarkFinder finder_;
  LandmarkMatcher matcher_;
  MapAligner aligner_;
  std::vector<Landmark> landmarks_;
  std::vector<uint8_t> moving_;  // By cluster.
  std::vector<MapPoint> samples_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_EGO_ODOMETRY_H_

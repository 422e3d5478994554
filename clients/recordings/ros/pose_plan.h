#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_POSE_PLAN_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_POSE_PLAN_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/recordings/ros/bag_survey.h"
#include "clients/recordings/ros/pose_chain.h"

namespace sightline::internal {

// Which messages of a bag give the sensor's poses, and how its clouds get into the sensor's frame.
struct PosePlan {
  std::vector<ChainLink> chain;  // From the world to the sensor. Empty if no poses are needed.
  Pose sensor_from_sent;  // The frame whose poses are sent: the vehicle's, or the sensor's own.
  std::optional<Pose> cloud_from_sensor;  // For clouds in the vehicle's frame.
  bool clouds_in_world = false;           // They are in the chain's world frame.
  std::vector<std::string> warnings;      // About what had to be assumed.
};

// Chooses the pose topic, and sets the mount and pose fields of `info`. Our vehicle frame has its
// origin on the ground, which among ROS frames only base_footprint guarantees. Without that frame,
// the sensor's own poses are sent, and the server estimates the mount, or its height if tf gives
// the attitude on base_link.
absl::StatusOr<PosePlan> PlanPoses(const BagSurvey& survey, const TopicSurvey& scans,
                                   const RecordingOptions& options, RecordingInfo* info);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_POSE_PLAN_H_

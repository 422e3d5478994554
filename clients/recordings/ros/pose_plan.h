#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_POSE_PLAN_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_POSE_PLAN_H_

#include <string>

#include "absl/status/statusor.h"
#include "clients/recordings/ros/bag_survey.h"

namespace sightline::internal {

// Which messages of a bag give the poses, and how to convert them to the poses that are sent.
struct PosePlan {
  std::string topic;  // Empty if there are no poses.
  std::string child;  // For tf: only transforms to this child frame are used.
  Pose child_from_sent;
  std::string warning;  // About what had to be assumed.
};

// Chooses the pose topic, and sets the mount and pose fields of `info`. Our vehicle frame has its
// origin on the ground, which among ROS frames only base_footprint guarantees. Without that frame,
// the sensor's own poses are sent, and the server estimates the mount.
absl::StatusOr<PosePlan> PlanPoses(const BagSurvey& survey, const TopicSurvey& scans,
                                   const RecordingOptions& options, RecordingInfo* info);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_POSE_PLAN_H_

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_POSE_PLAN_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_POSE_PLAN_H_

#include <string>

#include "absl/status/statusor.h"
#include "clients/recordings/ros/bag_survey.h"

namespace sightline::internal {

// Which messages of a bag give the poses, and how they become those that are sent.
struct PosePlan {
  std::string topic;  // Empty if there are no poses.
  std::string child;  // On tf: the frame whose transforms are meant.
  Pose child_from_sent;
  std::string warning;  // About what had to be assumed.
};

// Also sets what `info` says of the mount and the poses. A vehicle frame has its origin on the
// ground, which among ROS frames only base_footprint promises. Without it, the poses become the
// sensor's own and the mount is left to the server.
absl::StatusOr<PosePlan> PlanPoses(const BagSurvey& survey, const TopicSurvey& scans,
                                   const RecordingOptions& options, RecordingInfo* info);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_POSE_PLAN_H_

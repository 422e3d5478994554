#include "clients/recordings/ros/pose_plan.h"

#include <optional>

#include "absl/strings/str_cat.h"

namespace sightline::internal {
namespace {

constexpr const char* kGroundFrame = "base_footprint";
constexpr const char* kBodyFrame = "base_link";

// A topic with one pose is probably a navigation goal or an initial guess.
bool HoldsPoses(const TopicSurvey& topic) {
  return topic.kind == MessageKind::kPose && topic.messages > 1;
}

bool IsTf(const TopicSurvey& topic) {
  return topic.kind == MessageKind::kTransforms && !topic.name.ends_with("_static");
}

bool HoldsPosesOrIsTf(const TopicSurvey& topic) { return HoldsPoses(topic) || IsTf(topic); }

// Returns null if the bag has no poses. A pose topic is preferred to tf.
absl::StatusOr<const TopicSurvey*> ChooseTopic(const BagSurvey& survey, bool tf_has_poses,
                                               const std::string& choice) {
  constexpr const char* kFlag = "--pose-topic";
  absl::StatusOr<const TopicSurvey*> topic =
      survey.Choose(choice.empty() ? HoldsPoses : HoldsPosesOrIsTf, choice, kFlag);
  if (absl::IsNotFound(topic.status()) && tf_has_poses) topic = survey.Choose(IsTf, choice, kFlag);
  if (absl::IsNotFound(topic.status())) return nullptr;
  if (topic.ok() && IsTf(**topic) && !tf_has_poses) {
    return absl::InvalidArgumentError(choice + " does not link the sensor's frame to the world");
  }
  return topic;
}

}  // namespace

absl::StatusOr<PosePlan> PlanPoses(const BagSurvey& survey, const TopicSurvey& scans,
                                   const RecordingOptions& options, RecordingInfo* info) {
  const FrameTree& frames = survey.frames;
  const std::optional<Pose> ground_from_scans = frames.Rigid(kGroundFrame, scans.frame);
  info->mount_known = ground_from_scans.has_value();
  if (ground_from_scans) info->vehicle_from_sensor = *ground_from_scans * scans.frame_from_sensor;
  if (const std::optional<Pose> base_from_scans = frames.Rigid(kBodyFrame, scans.frame);
      base_from_scans && !ground_from_scans) {
    info->attitude_known = true;
    info->vehicle_from_sensor = *base_from_scans * scans.frame_from_sensor;
  }
  info->has_poses = false;
  if (!options.pose_file.empty() || options.no_poses) return PosePlan();

  const std::string moving_body = frames.MovingBody(scans.frame);
  const auto topic = ChooseTopic(survey, !moving_body.empty(), options.pose_topic);
  if (!topic.ok()) return topic.status();
  if (*topic == nullptr) return PosePlan();
  info->has_poses = true;
  PosePlan plan = {.topic = (*topic)->name, .child = IsTf(**topic) ? moving_body : ""};
  absl::StrAppend(&info->description, " with poses from ", plan.topic);

  std::string body = IsTf(**topic) ? moving_body : (*topic)->frame;
  if (body.empty()) body = kBodyFrame;
  if (const std::optional<Pose> body_from_ground = frames.Rigid(body, kGroundFrame);
      body_from_ground && ground_from_scans) {
    plan.child_from_sent = *body_from_ground;
  } else if (const std::optional<Pose> body_from_scans = frames.Rigid(body, scans.frame)) {
    plan.child_from_sent = *body_from_scans * scans.frame_from_sensor;
    info->poses_of_sensor = true;
  } else if (!options.vehicle_from_sensor) {
    info->poses_of_sensor = true;
    plan.warning =
        absl::StrCat("tf does not link ", body, " to ", scans.frame, ", so the poses of ",
                     plan.topic, " are taken for the sensor's; --mount gives the link");
  }
  return plan;
}

}  // namespace sightline::internal

#include "clients/recordings/ros/pose_plan.h"

#include <re2/re2.h>

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "clients/recordings/clouds/cloud_origin.h"

namespace sightline::internal {
namespace {

constexpr const char* kGroundFrame = "base_footprint";
constexpr const char* kBodyFrame = "base_link";

bool IsNamedLikeLidar(const std::string& frame) {
  static const LazyRE2 kLidar = {
      R"((?i)lidar|laser|velo|vlp|hdl|ouster|(^|/)os\d?_|hesai|pandar|livox|robosense)"};
  return RE2::PartialMatch(frame, *kLidar);
}

bool IsNamedLikeOtherPart(const std::string& frame) {
  static const LazyRE2 kOther = {
      R"((?i)imu|gps|gnss|navsat|antenna|cam|optical|radar|sonar|wheel|base)"};
  return RE2::PartialMatch(frame, *kOther);
}

bool GivesPoses(const TopicSurvey& topic) { return topic.HoldsPoses(); }

bool GivesPosesOrTf(const TopicSurvey& topic) { return topic.HoldsPoses() || topic.IsTf(); }

// Holds what the steps of PlanPoses find out.
class PosePlanner {
 public:
  PosePlanner(const BagSurvey& survey, const TopicSurvey& scans, const RecordingOptions& options,
              RecordingInfo* info)
      : survey_(survey),
        frames_(survey.frames),
        scans_(scans),
        options_(options),
        info_(*info),
        frame_(scans.frame),
        frame_from_sensor_(scans.frame_from_sensor) {}

  absl::StatusOr<PosePlan> Plan() && {
    const bool sends_poses = options_.pose_file.empty() && !options_.no_poses;
    plan_.clouds_in_world = AreCloudsInWorld();
    absl::StatusOr<const TopicSurvey*> topic = nullptr;
    if (sends_poses || plan_.clouds_in_world)
      topic = survey_.Choose(options_.pose_topic.empty() ? GivesPoses : GivesPosesOrTf,
                             options_.pose_topic, "--pose-topic");
    if (absl::IsNotFound(topic.status())) topic = nullptr;
    if (!topic.ok()) return topic.status();
    const TopicSurvey* poses = *topic != nullptr && (*topic)->HoldsPoses() ? *topic : nullptr;

    if (plan_.clouds_in_world) {
      FindSensorOfWorldClouds(poses);
    } else {
      FindSensorOfVehicleClouds();
    }
    SetMount();
    if (poses != nullptr) {
      ChainFromTopic(*poses);
    } else if (sends_poses || plan_.clouds_in_world) {
      ChainFromTf();
      if (plan_.chain.empty() && *topic != nullptr) {
        return absl::InvalidArgumentError(options_.pose_topic +
                                          " does not link the sensor's frame to the world");
      }
    }
    if (plan_.clouds_in_world && plan_.chain.empty()) GiveUpWorldClouds();
    info_.has_poses = sends_poses && !plan_.chain.empty();
    info_.poses_of_sensor = info_.has_poses && !sends_vehicle_poses_;
    if (info_.has_poses)
      absl::StrAppend(&info_.description, " with poses from ",
                      poses != nullptr ? poses->name : "tf");
    return std::move(plan_);
  }

 private:
  bool AreCloudsInWorld() const {
    if (scans_.kind != MessageKind::kCloud || frame_.empty()) return false;
    if (IsWorldFrame(frame_)) return true;
    const auto has_it_as_world = [&](const auto& topic) {
      return topic.second.HoldsPoses() && topic.second.parent == frame_ &&
             topic.second.frame != frame_;
    };
    return !IsBaseFrame(frame_) && !IsNamedLikeLidar(frame_) &&
           std::ranges::any_of(survey_.topics, has_it_as_world);
  }

  // The frames on `body` that may be a LiDAR's, highest first: those named like one, or else all
  // that are raised and not named like something else. `is_guess` tells the two apart.
  std::vector<std::string> SensorFramesOn(const std::string& body, bool* is_guess) const {
    constexpr double kMinHeightM = 0.3;
    std::vector<std::string> frames = frames_.RigidGroup(body);
    const auto height_m = [&](const std::string& frame) {
      return frames_.Rigid(body, frame).value_or(Pose()).position.z;
    };
    std::erase_if(frames, IsNamedLikeOtherPart);
    *is_guess = std::ranges::none_of(frames, IsNamedLikeLidar);
    std::erase_if(frames, [&](const std::string& frame) {
      return *is_guess ? height_m(frame) < kMinHeightM : !IsNamedLikeLidar(frame);
    });
    std::ranges::stable_sort(frames, std::greater(), height_m);
    return frames;
  }

  // Sets the sensor's frame to that of the LiDAR on `body`, if tf has one.
  bool FindSensorOn(const std::string& body) {
    constexpr double kSameSensorM = 0.2;
    constexpr size_t kMaxTried = 16;
    bool is_guess = false;
    const std::vector<std::string> frames = SensorFramesOn(body, &is_guess);
    if (frames.empty()) return false;
    frame_ = frames.front();
    // Of several, the points may show which one saw most of them.
    const auto place_of = [&](const std::string& frame) {
      return frames_.Rigid(body, frame).value_or(Pose()).position;
    };
    for (size_t i = 1; body == scans_.frame && i < std::min(frames.size(), kMaxTried); ++i) {
      if (WasSeenFrom(scans_.points, place_of(frames[i]), place_of(frame_)).value_or(false))
        frame_ = frames[i];
    }
    const auto is_elsewhere = [&](const std::string& other) {
      return Norm(frames_.Rigid(frame_, other).value_or(Pose()).position) > kSameSensorM;
    };
    if (is_guess || std::ranges::any_of(frames, is_elsewhere)) {
      Warn(absl::StrCat("the clouds are in ", scans_.frame,
                        ", which is no sensor's frame, so all beams are taken to start at ", frame_,
                        " (tf offers ", absl::StrJoin(frames, ", "),
                        "); give each sensor's own topic, or the sensor's place with --mount"));
    }
    absl::StrAppend(&info_.description, ", moved from ", scans_.frame, " to ", frame_, ",");
    return true;
  }

  void FindSensorOfVehicleClouds() {
    if (LiesInVehicleFrame(scans_.points, options_.vehicle_from_sensor)) {
      plan_.cloud_from_sensor = frame_from_sensor_ = *options_.vehicle_from_sensor;
      return Warn(kMovedToMount);
    }
    // Some drivers only name their clouds after the base.
    if (scans_.points.empty() || options_.vehicle_from_sensor || !IsBaseFrame(frame_) ||
        HasOriginHighAboveGround(scans_.points))
      return;
    if (FindSensorOn(scans_.frame)) {
      plan_.cloud_from_sensor = frames_.Rigid(scans_.frame, frame_);
    } else if (HasOriginOnGround(scans_.points)) {
      Warn(absl::StrCat("the clouds are in ", frame_,
                        ", whose origin lies on the ground, and tf has no sensor on it; give the "
                        "sensor's place with --mount"));
    }
  }

  void FindSensorOfWorldClouds(const TopicSurvey* poses) {
    if (poses != nullptr) {
      frame_ = BodyOf(*poses);
    } else if (std::vector<std::string> below = frames_.FramesBelow(scans_.frame); !below.empty()) {
      frame_ = std::ranges::max(below, {}, [](const std::string& frame) {
        return std::tuple(IsBaseFrame(frame), IsNamedLikeLidar(frame), !IsWorldFrame(frame));
      });
    }
    if (options_.vehicle_from_sensor) {
      frame_from_sensor_ = *options_.vehicle_from_sensor;
    } else if (const std::string body = frame_; !IsNamedLikeLidar(body)) {
      // Any other body is a SLAM's own frame, which lies at the sensor.
      if (IsBaseFrame(body) || std::ranges::any_of(frames_.RigidGroup(body), IsNamedLikeLidar))
        FindSensorOn(body);
    }
  }

  void GiveUpWorldClouds() {
    plan_.clouds_in_world = false;
    Warn(absl::StrCat(
        "the clouds are in ", scans_.frame,
        ", a world frame, and no poses in it can move them back to the sensor, so they are taken "
        "as they are; if they have been moved, choose a topic in the sensor's frame"));
  }

  static std::string BodyOf(const TopicSurvey& poses) {
    return poses.frame.empty() ? kBodyFrame : poses.frame;
  }

  // The pose of the sensor on the base frame of that name, if the two are rigidly joined.
  std::optional<Pose> SensorOnBase(std::string_view name) const {
    for (const std::string& frame : frames_.RigidGroup(frame_)) {
      if (IsBaseFrame(frame) && frame.ends_with(name))
        return frames_.Rigid(frame, frame_).value_or(Pose()) * frame_from_sensor_;
    }
    return std::nullopt;
  }

  void SetMount() {
    // Clouds that only bear the name of the ground's frame do not say how high the sensor is.
    const bool is_misnamed = IsBaseFrame(frame_) && HasOriginHighAboveGround(scans_.points);
    const std::optional<Pose> on_ground = is_misnamed ? std::nullopt : SensorOnBase(kGroundFrame);
    const std::optional<Pose> on_body = is_misnamed ? std::nullopt : SensorOnBase(kBodyFrame);
    info_.mount_known = on_ground.has_value();
    info_.attitude_known = !on_ground && on_body;
    info_.vehicle_from_sensor = on_ground.value_or(on_body.value_or(Pose()));
    sends_vehicle_poses_ = on_ground.has_value();
    if (on_ground) plan_.sensor_from_sent = Inverse(*on_ground);
  }

  void ChainFromTopic(const TopicSurvey& poses) {
    if (plan_.clouds_in_world && poses.parent != scans_.frame &&
        !AppendLinks(scans_.frame, poses.parent))
      GiveUpWorldClouds();
    plan_.chain.push_back({{.changes = true, .messages = poses.messages}, poses.name});
    const size_t body_end = plan_.chain.size();
    if (AppendLinks(BodyOf(poses), frame_)) return FinishChain(body_end);
    sends_vehicle_poses_ = options_.vehicle_from_sensor.has_value();
    plan_.sensor_from_sent = {};
    if (sends_vehicle_poses_) return;
    Warn(absl::StrCat("tf does not link ", BodyOf(poses), " to ", frame_, ", so the poses of ",
                      poses.name, " are taken for the sensor's; --mount gives the link"));
  }

  void ChainFromTf() {
    std::optional<FrameLink> constant;
    const std::string world =
        frames_.WorldOf(frame_, /*trusts_constant=*/!options_.pose_topic.empty(), &constant);
    if (!world.empty() && AppendLinks(plan_.clouds_in_world ? scans_.frame : world, frame_))
      return FinishChain(0);
    if (constant && !plan_.clouds_in_world) {
      Warn(absl::StrCat("tf's link from ", constant->parent, " to ", constant->child,
                        " does not change, so it is not the vehicle's motion, and the poses are "
                        "estimated from the scans",
                        constant->is_static
                            ? "; --poses gives some"
                            : "; if the vehicle only stands at first, name tf with --pose-topic"));
    }
    WarnOfJoint(frames_.LinksAbove(frame_));
  }

  bool AppendLinks(const std::string& upper, const std::string& lower) {
    const std::optional<std::vector<FrameLink>> links = frames_.LinksBetween(upper, lower);
    if (!links) return false;
    for (FrameLink link : *links) {
      link.changes = !link.IsRigid() && !link.is_static;
      plan_.chain.push_back({link});
    }
    return true;
  }

  // The links from `body_end` on may hold joints. 0 stands for those below the first that moves.
  void FinishChain(size_t body_end) {
    std::vector<FrameLink> links;
    bool is_below_body = body_end > 0;
    for (const ChainLink& part : std::span(plan_.chain).subspan(body_end)) {
      if (is_below_body) links.push_back(part.link);
      is_below_body = is_below_body || part.link.changes;
    }
    WarnOfJoint(links);
    plan_.chain.push_back({{.parent_from_child = frame_from_sensor_}});
  }

  void WarnOfJoint(const std::vector<FrameLink>& links) {
    const auto joint = std::ranges::find_if(links, [](const FrameLink& link) {
      return link.changes && !IsWorldFrame(link.parent) && !IsBaseFrame(link.child);
    });
    if (joint == links.end()) return;
    Warn(absl::StrCat("the link from ", joint->parent, " to ", joint->child,
                      " moves. Objects are right, but the vehicle's outline and corridors follow "
                      "the sensor; fix the joint to rely on those"));
  }

  void Warn(absl::string_view message) {
    plan_.warnings.push_back(absl::StrCat(scans_.name, ": ", message));
  }

  const BagSurvey& survey_;
  const FrameTree& frames_;
  const TopicSurvey& scans_;
  const RecordingOptions& options_;
  RecordingInfo& info_;
  // The sensor is at this pose in this frame of tf.
  std::string frame_;
  Pose frame_from_sensor_;
  bool sends_vehicle_poses_ = false;
  PosePlan plan_;
};

}  // namespace

absl::StatusOr<PosePlan> PlanPoses(const BagSurvey& survey, const TopicSurvey& scans,
                                   const RecordingOptions& options, RecordingInfo* info) {
  return PosePlanner(survey, scans, options, info).Plan();
}

}  // namespace sightline::internal

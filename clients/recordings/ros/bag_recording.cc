#include "clients/recordings/ros/bag_recording.h"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "clients/recordings/clouds/cloud_converter.h"
#include "clients/recordings/packets/sensor_setup.h"
#include "clients/recordings/queued_recording.h"
#include "clients/recordings/ros/pose_plan.h"
#include "clients/recordings/text/text_file.h"
#include "engine/sensors/sensor_identity.h"

namespace sightline::internal {
namespace {

namespace fs = std::filesystem;

class BagRecording final : public QueuedRecording {
 public:
  BagRecording(RecordingInfo info, std::unique_ptr<Bag> bag, TopicSurvey scans, PosePlan poses,
               const PoseConvention& convention)
      : QueuedRecording(std::move(info)),
        bag_(std::move(bag)),
        scans_(std::move(scans)),
        poses_(std::move(poses)),
        pose_converter_(convention) {
    if (!poses_.warning.empty()) Warn(poses_.warning);
  }

 private:
  absl::StatusOr<bool> Advance() override {
    BagMessage message;
    absl::StatusOr<bool> more = bag_->Next(&message);
    if (!more.value_or(false) && !absl::IsDataLoss(more.status())) return more;
    const absl::Status status = more.ok() ? Play(message) : more.status();
    if (!status.ok()) Warn(status.message());
    return true;
  }

  absl::Status Play(const BagMessage& message) {
    if (message.topic->name == scans_.name) {
      return scans_.kind == MessageKind::kCloud ? PlayCloud(message) : PlayPackets(message);
    }
    return info().has_poses && message.topic->name == poses_.topic ? PlayPoses(message)
                                                                   : absl::OkStatus();
  }

  absl::Status PlayCloud(const BagMessage& message) {
    const absl::StatusOr<CloudMessage> parsed = ParseCloud(message);
    if (!parsed.ok()) return parsed.status();
    absl::StatusOr<PointCloud> cloud = converter_.Convert(parsed->table, {parsed->stamp});
    if (!cloud.ok()) return FileError(scans_.name, cloud.status().message());
    Queue(*std::move(cloud));
    return absl::OkStatus();
  }

  absl::Status PlayPackets(const BagMessage& message) {
    absl::StatusOr<PacketsMessage> parsed = ParsePackets(message);
    if (!parsed.ok()) return parsed.status();
    for (Packet& packet : parsed->packets) {
      if (scans_.sample.IsData(packet.payload)) QueuePacket(std::move(packet));
    }
    return absl::OkStatus();
  }

  absl::Status PlayPoses(const BagMessage& message) {
    const absl::StatusOr<std::vector<Transform>> transforms = ParseTransforms(message);
    if (!transforms.ok()) return transforms.status();
    for (const Transform& transform : *transforms) {
      if (!poses_.child.empty() && transform.child != poses_.child) continue;
      if (std::exchange(last_pose_time_, transform.stamp) == transform.stamp) continue;
      const absl::StatusOr<Pose> pose = pose_converter_.Convert(transform.parent_from_child);
      if (!pose.ok()) return FileError(poses_.topic, pose.status().message());
      Queue(TimedPose{transform.stamp, *pose * poses_.child_from_sent});
    }
    return absl::OkStatus();
  }

  std::unique_ptr<Bag> bag_;
  TopicSurvey scans_;
  PosePlan poses_;
  PoseConverter pose_converter_;
  CloudConverter converter_;
  std::optional<TimeNs> last_pose_time_;
};

bool HoldsScans(const TopicSurvey& topic) { return topic.HoldsScans(); }

bool HoldsScansButNotOusterPackets(const TopicSurvey& topic) {
  return topic.HoldsScans() && DetectModel(topic.sample.payloads()) != "Ouster";
}

// Chooses the topic of scans. Ouster packets cannot be decoded without metadata, so then any other
// topic is preferred.
absl::StatusOr<const TopicSurvey*> ChooseScans(const BagSurvey& survey,
                                               const RecordingOptions& options) {
  constexpr const char* kFlag = "--topic";
  const bool has_metadata = !options.calibration_file.empty() ||
                            std::ranges::any_of(survey.topics, [](const auto& topic) {
                              return !topic.second.ouster_metadata.empty();
                            });
  if (options.topic.empty() && !has_metadata) {
    absl::StatusOr<const TopicSurvey*> topic =
        survey.Choose(HoldsScansButNotOusterPackets, "", kFlag);
    if (topic.ok()) return topic;
  }
  return survey.Choose(HoldsScans, options.topic, kFlag);
}

absl::Status NoScans(const fs::path& path, const BagSurvey& survey) {
  if (!survey.first_error.ok()) return survey.first_error;
  const auto name = [](std::string* out, const auto& topic) { out->append(topic.first); };
  return FileError(
      path, absl::StrCat(
                "holds neither PointCloud2 nor Velodyne, Ouster or Hesai packets; its topics are: ",
                absl::StrJoin(survey.topics, ", ", name)));
}

}  // namespace

absl::StatusOr<std::unique_ptr<Recording>> OpenBagRecording(const fs::path& path,
                                                            const RecordingOptions& options) {
  const absl::StatusOr<BagSurvey> survey = BagSurvey::Take(path, options);
  if (!survey.ok()) return survey.status();
  const absl::StatusOr<const TopicSurvey*> chosen = ChooseScans(*survey, options);
  if (absl::IsNotFound(chosen.status())) return NoScans(path, *survey);
  if (!chosen.ok()) return FileError(path, chosen.status().message());
  const TopicSurvey& scans = **chosen;

  RecordingInfo info = {.name = ToSessionName(path.stem()),
                        .description = "ROS topic " + scans.name};
  if (scans.kind == MessageKind::kPackets) {
    const absl::Status status =
        SetUpSensor(scans.sample, {survey->MetadataOf(scans), path}, options, &info);
    if (!status.ok()) return FileError(path, status.message());
  }
  absl::StatusOr<PosePlan> poses = PlanPoses(*survey, scans, options, &info);
  if (!poses.ok()) return FileError(path, poses.status().message());
  if (info.has_poses && options.pose_convention.degrees) return DegreesDoNotApply();
  absl::StatusOr<std::unique_ptr<Bag>> bag = OpenBag(path);
  if (!bag.ok()) return bag.status();
  return std::make_unique<BagRecording>(std::move(info), *std::move(bag), scans, *std::move(poses),
                                        options.pose_convention);
}

}  // namespace sightline::internal

#include "clients/recordings/ros/bag_survey.h"

#include <algorithm>
#include <memory>
#include <optional>
#include <string_view>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "clients/recordings/clouds/cloud_converter.h"

namespace sightline::internal {
namespace {

bool IsNamed(const TopicSurvey& topic, const std::string& name) {
  return topic.name == name || topic.name == "/" + name;
}

void AddCloudToSurvey(const CloudMessage& cloud, TopicSurvey* topic) {
  if (topic->points.empty()) {
    topic->frame = cloud.frame;
    topic->points = ReadPositions(cloud.table).value_or(std::vector<CloudPoint>());
  }
  if (cloud.frame == topic->frame) return topic->stamps.push_back(cloud.stamp);
  std::vector<TopicSurvey>& others = topic->other_frames;
  const auto known = std::ranges::find(others, cloud.frame, &TopicSurvey::frame);
  if (known != others.end()) {
    AddCloudToSurvey(cloud, &*known);
  } else if (others.size() < kMaxSensors && cloud.table.size() > 0) {
    others.push_back({.name = topic->name, .kind = topic->kind});
    AddCloudToSurvey(cloud, &others.back());
  }
}

// Damaged messages are passed over here, and reported when they are played.
const TopicSurvey& AddToSurvey(const BagMessage& message, BagSurvey* survey) {
  TopicSurvey& topic = survey->topics[message.topic->name];
  if (topic.messages++ == 0) {
    topic.name = message.topic->name;
    topic.kind = KindOf(*message.topic);
    topic.unread_scans = DescribeUnreadScans(*message.topic);
  }
  if (topic.kind == MessageKind::kCloud) {
    if (const auto cloud = ParseCloud(message); cloud.ok()) AddCloudToSurvey(*cloud, &topic);
  } else if (topic.kind == MessageKind::kPackets) {
    const auto parsed = ParsePackets(message);
    if (!parsed.ok()) return topic;
    topic.frame = parsed->frame;
    topic.frame_from_sensor = parsed->frame_from_sensor;
    for (const Packet& packet : parsed->packets) topic.sample.Add(packet.payload);
  } else if (topic.kind == MessageKind::kPose || topic.kind == MessageKind::kTransforms) {
    for (const Transform& transform : ParseTransforms(message).value_or(std::vector<Transform>())) {
      topic.frame = transform.child;
      topic.parent = transform.parent;
      if (topic.kind == MessageKind::kTransforms)
        survey->frames.Add(transform, /*is_static=*/!topic.IsTf());
    }
  } else if (topic.kind == MessageKind::kText) {
    const std::string_view text = ParseText(message);
    if (text.find("beam_altitude_angles") != std::string_view::npos) topic.ouster_metadata = text;
  }
  return topic;
}

bool MayBeStanding(const BagSurvey& survey, const std::string& frame) {
  std::optional<FrameLink> constant;
  return survey.frames.WorldOf(frame, /*trusts_constant=*/false, &constant).empty() && constant &&
         !constant->is_static;
}

void FollowTfWhileStanding(Bag& bag, const std::string& frame, TimeNs first_scan_time,
                           BagSurvey* survey) {
  constexpr TimeNs kDurationNs = 120 * kNsPerSecond;
  if (std::ranges::any_of(survey->topics,
                          [](const auto& topic) { return topic.second.HoldsPoses(); }))
    return;
  BagMessage message = {.receive_time = first_scan_time};
  while (message.receive_time - first_scan_time < kDurationNs && MayBeStanding(*survey, frame)) {
    const absl::StatusOr<bool> more = bag.Next(&message);
    if (absl::IsDataLoss(more.status())) continue;
    if (!more.value_or(false)) break;
    if (KindOf(*message.topic) == MessageKind::kTransforms) AddToSurvey(message, survey);
  }
}

}  // namespace

absl::StatusOr<BagSurvey> BagSurvey::Take(const std::filesystem::path& path,
                                          const RecordingOptions& options) {
  constexpr TimeNs kDurationNs = 5 * kNsPerSecond;
  const absl::StatusOr<std::unique_ptr<Bag>> bag = OpenBag(path);
  if (!bag.ok()) return bag.status();
  BagSurvey survey;
  std::optional<TimeNs> first_scan_time;
  std::string scan_frame;
  bool awaits_poses = !options.pose_topic.empty();
  BagMessage message;
  while (awaits_poses || !first_scan_time ||
         message.receive_time - *first_scan_time < kDurationNs) {
    const absl::StatusOr<bool> more = (*bag)->Next(&message);
    survey.error.Update(more.status());
    if (absl::IsDataLoss(more.status())) continue;
    if (absl::IsResourceExhausted(more.status())) survey.error = more.status();
    if (!more.value_or(false)) return survey;
    const TopicSurvey& topic = AddToSurvey(message, &survey);
    if (IsNamed(topic, options.pose_topic) && topic.messages > 1) awaits_poses = false;
    if (!first_scan_time && topic.HoldsScans() &&
        (options.topic.empty() || IsNamed(topic, options.topic))) {
      first_scan_time = message.receive_time;
      scan_frame = topic.frame;
    }
  }
  if (!options.no_poses && options.pose_file.empty() && options.pose_topic.empty())
    FollowTfWhileStanding(**bag, scan_frame, *first_scan_time, &survey);
  return survey;
}

absl::StatusOr<const TopicSurvey*> BagSurvey::Choose(bool (*suitable)(const TopicSurvey&),
                                                     const std::string& choice,
                                                     const char* flag) const {
  std::vector<std::string> names;
  for (const auto& [name, topic] : topics) {
    if (!suitable(topic)) continue;
    if (!choice.empty() && IsNamed(topic, choice)) return &topic;
    names.push_back(name);
  }
  if (choice.empty() && names.empty()) return absl::NotFoundError("no topic suits");
  if (choice.empty() && names.size() == 1) return &topics.at(names.front());
  return absl::InvalidArgumentError(absl::StrCat(
      choice.empty() ? "several topics suit" : "there is no suitable topic " + choice,
      "; choose with ", flag, " among: ", names.empty() ? "none" : absl::StrJoin(names, ", ")));
}

std::string BagSurvey::MetadataOf(const TopicSurvey& packets) const {
  const std::string driver = packets.name.substr(0, packets.name.rfind('/') + 1);
  for (const auto& [name, topic] : topics) {
    if (name.starts_with(driver) && !topic.ouster_metadata.empty()) return topic.ouster_metadata;
    // Nebula records a RoboSense's device packets on a topic beside its scans.
    if (name.starts_with(driver) && !topic.HoldsScans() && packets.sample.AwaitsDevicePacket() &&
        !topic.sample.device_calibration().empty())
      return topic.sample.device_calibration();
  }
  return "";
}

}  // namespace sightline::internal

#include "clients/recordings/ros/bag_recording.h"

#include <algorithm>
#include <deque>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "clients/recordings/clouds/cloud_origin.h"
#include "clients/recordings/clouds/cloud_recording.h"
#include "clients/recordings/packets/sensor_setup.h"
#include "clients/recordings/rig/merged_recording.h"
#include "clients/recordings/ros/bag_sensors.h"
#include "clients/recordings/ros/pose_plan.h"
#include "clients/recordings/text/text_file.h"
#include "engine/sensors/sensor_identity.h"

namespace sightline::internal {
namespace {

namespace fs = std::filesystem;

// Whether another reader plays the clouds of the topic in this frame, or the user has left them
// out.
using FrameFilter = std::function<bool(const std::string&)>;

class BagRecording final : public CloudRecording {
 public:
  BagRecording(RecordingInfo info, std::unique_ptr<Bag> bag, const TopicSurvey& scans,
               PosePlan plan, const PoseConvention& convention, FrameFilter is_accounted_for)
      : CloudRecording(std::move(info), {scans.name, UsualInterval(scans.stamps)}),
        bag_(std::move(bag)),
        scans_(scans),
        plan_(std::move(plan)),
        chain_(plan_.chain, convention),
        is_accounted_for_(std::move(is_accounted_for)) {
    for (const std::string& warning : plan_.warnings) Warn(warning);
  }

 private:
  // A cloud in the world frame, which waits for its pose.
  struct WorldCloud {
    CloudMessage message;  // Its table is a view of a message that is gone.
    std::string data;
  };

  absl::StatusOr<bool> Advance() override {
    BagMessage message;
    absl::StatusOr<bool> more = bag_->Next(&message);
    const bool at_end = !more.value_or(false) && !absl::IsDataLoss(more.status());
    if (!at_end) Report(more.ok() ? Play(message) : more.status());
    for (const auto& [time, world_from_sensor] : chain_.TakeNew(at_end)) {
      if (plan_.clouds_in_world) sensor_poses_.Add({time, world_from_sensor});
      if (info().has_poses) Queue(TimedPose{time, world_from_sensor * plan_.sensor_from_sent});
    }
    PlayWorldClouds(at_end);
    if (!at_end) return true;
    FlushClouds();
    return more;
  }

  void Report(const absl::Status& status) {
    if (!status.ok()) Warn(status.message());
  }

  absl::Status Play(const BagMessage& message) {
    if (message.topic->name == scans_.name) {
      return scans_.kind == MessageKind::kCloud ? PlayCloud(message) : PlayPackets(message);
    }
    const bool is_tf = KindOf(*message.topic) == MessageKind::kTransforms &&
                       !message.topic->name.ends_with("_static");
    const std::string topic = is_tf ? "" : message.topic->name;
    const auto needs_it = [&](const ChainLink& part) {
      return part.topic == topic && (!is_tf || !part.link.child.empty());
    };
    return std::ranges::any_of(plan_.chain, needs_it) ? PlayPoses(message, topic)
                                                      : absl::OkStatus();
  }

  absl::Status PlayCloud(const BagMessage& message) {
    const absl::StatusOr<CloudMessage> parsed = ParseCloud(message);
    if (!parsed.ok()) return parsed.status();
    if (parsed->frame != scans_.frame && is_accounted_for_(parsed->frame)) return absl::OkStatus();
    if (parsed->frame != scans_.frame && parsed->table.size() > 0 && !scans_.points.empty()) {
      WarnOnce("frames",
               absl::StrCat("holds the clouds of several sensors, in the frames ", scans_.frame,
                            " and ", parsed->frame, "; those in ", parsed->frame,
                            " are left out. Let tf fix the frames to each other, or give their "
                            "mounts with --rig"));
    } else if (plan_.clouds_in_world) {
      world_clouds_.push_back({*parsed, std::string(parsed->table.data)});
    } else {
      return QueueMessage(*parsed, plan_.cloud_from_sensor);
    }
    return absl::OkStatus();
  }

  absl::Status QueueMessage(const CloudMessage& message,
                            const std::optional<Pose>& cloud_from_sensor) {
    absl::StatusOr<TimedCloud> cloud = Convert(message.table, {message.stamp}, cloud_from_sensor);
    if (!cloud.ok()) return FileError(scans_.name, cloud.status().message());
    QueueCloud(*std::move(cloud));
    return absl::OkStatus();
  }

  void PlayWorldClouds(bool at_end) {
    constexpr size_t kMaxWaiting = 30;
    constexpr TimeNs kMarginNs = kNsPerSecond / 10;
    for (; !world_clouds_.empty(); world_clouds_.pop_front()) {
      CloudMessage& message = world_clouds_.front().message;
      if (!at_end && world_clouds_.size() <= kMaxWaiting && !sensor_poses_.Reaches(message.stamp))
        return;
      message.table.data = world_clouds_.front().data;
      if (!sensor_poses_.Covers(message.stamp, kMarginNs)) {
        WarnOnce("no pose",
                 absl::StrCat("a cloud in the world frame ", scans_.frame,
                              " has no pose at its time that could move it back to the sensor; "
                              "such clouds are left out. Choose a topic in the sensor's frame"));
        continue;
      }
      const Pose pose = sensor_poses_.At(message.stamp);
      Report(QueueMessage(message,
                          HasBeenMoved(message.table, pose) ? std::optional(pose) : std::nullopt));
    }
  }

  // Some publishers only name their clouds after the world. The points show that once the sensor
  // is away from its origin.
  bool HasBeenMoved(const PointTable& table, const Pose& world_from_sensor) {
    constexpr double kRetryDistanceM = 1;
    if (!have_been_moved_ &&
        Norm(world_from_sensor.position - last_tried_position_) > kRetryDistanceM) {
      last_tried_position_ = world_from_sensor.position;
      have_been_moved_ = WasSeenFrom(ReadPositions(table).value_or(std::vector<CloudPoint>()),
                                     world_from_sensor.position);
      if (!have_been_moved_.value_or(true)) {
        WarnOnce("misnamed", absl::StrCat("the clouds name the world frame ", scans_.frame,
                                          ", but their points lie around the sensor, and are taken "
                                          "so; let the driver name the sensor's frame"));
      }
    }
    return have_been_moved_.value_or(true);
  }

  absl::Status PlayPackets(const BagMessage& message) {
    absl::StatusOr<PacketsMessage> parsed = ParsePackets(message);
    if (!parsed.ok()) return parsed.status();
    for (Packet& packet : parsed->packets) {
      if (scans_.sample.IsData(packet.payload)) QueuePacket(std::move(packet));
    }
    return absl::OkStatus();
  }

  // `topic` is as PoseChain takes it.
  absl::Status PlayPoses(const BagMessage& message, const std::string& topic) {
    const absl::StatusOr<std::vector<Transform>> transforms = ParseTransforms(message);
    if (!transforms.ok()) return transforms.status();
    for (const Transform& transform : *transforms) {
      const absl::Status status = chain_.Add(topic, transform);
      if (!status.ok())
        WarnOnce(absl::StatusCodeToString(status.code()),
                 absl::StrCat(message.topic->name, ": ", status.message()));
    }
    return absl::OkStatus();
  }

  std::unique_ptr<Bag> bag_;
  TopicSurvey scans_;
  PosePlan plan_;
  PoseChain chain_;
  FrameFilter is_accounted_for_;

  // For clouds in the world frame.
  std::deque<WorldCloud> world_clouds_;
  PoseTrail sensor_poses_;
  std::optional<bool> have_been_moved_;
  Vec3 last_tried_position_;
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
  for (const auto& [name, topic] : survey.topics) {
    const std::string& unread =
        topic.unread_scans.empty() ? topic.sample.unsupported() : topic.unread_scans;
    if (!unread.empty()) return FileError(path, absl::StrCat(name, " holds ", unread));
  }
  if (!survey.error.ok()) return survey.error;
  const auto name = [](std::string* out, const auto& topic) { out->append(topic.first); };
  return FileError(path, absl::StrCat("holds neither PointCloud2 nor Velodyne, Ouster, Hesai or "
                                      "RoboSense packets; its topics are: ",
                                      absl::StrJoin(survey.topics, ", ", name)));
}

absl::StatusOr<std::unique_ptr<Recording>> OpenScans(const fs::path& path, const BagSurvey& survey,
                                                     const TopicSurvey& scans,
                                                     const RecordingOptions& options,
                                                     FrameFilter is_accounted_for) {
  RecordingInfo info = {.name = ToSessionName(path.stem()),
                        .description = "ROS topic " + scans.name};
  if (scans.kind == MessageKind::kPackets) {
    const absl::Status status =
        SetUpSensor(scans.sample, {survey.MetadataOf(scans), path}, options, &info);
    if (!status.ok()) return FileError(path, status.message());
  }
  absl::StatusOr<PosePlan> poses = PlanPoses(survey, scans, options, &info);
  if (!poses.ok()) return FileError(path, poses.status().message());
  if (info.has_poses && options.pose_convention.degrees) return DegreesDoNotApply();
  absl::StatusOr<std::unique_ptr<Bag>> bag = OpenBag(path);
  if (!bag.ok()) return bag.status();
  return std::make_unique<BagRecording>(std::move(info), *std::move(bag), scans, *std::move(poses),
                                        options.pose_convention, std::move(is_accounted_for));
}

absl::StatusOr<std::unique_ptr<Recording>> OpenFrame(const fs::path& path, const BagSurvey& survey,
                                                     const TopicSurvey& topic,
                                                     const RecordingOptions& options) {
  const absl::string_view frame = absl::StripPrefix(options.frame, "/");
  const auto all = [](const std::string& /*frame*/) { return true; };
  if (topic.frame == frame) return OpenScans(path, survey, topic, options, all);
  std::string frames = topic.frame;
  for (const TopicSurvey& other : topic.other_frames) {
    if (other.frame == frame) return OpenScans(path, survey, other, options, all);
    absl::StrAppend(&frames, ", ", other.frame);
  }
  return FileError(path, absl::StrCat(topic.name, " has no frame ", frame, ", but ", frames));
}

// Each sensor has a reader of its own, and only the first reads poses.
absl::StatusOr<std::unique_ptr<Recording>> OpenSensors(const fs::path& path,
                                                       const BagSurvey& survey,
                                                       const BagSensors& found,
                                                       const RecordingOptions& options) {
  RecordingInfo info;
  std::vector<std::unique_ptr<Recording>> sources;
  std::vector<std::string> parts;
  std::set<std::pair<std::string, std::string>> played;  // Topic and frame.
  for (const BagSensor& sensor : found.sensors)
    played.emplace(sensor.scans->name, sensor.scans->frame);
  for (const auto& [scans, name, first_from_sensor] : found.sensors) {
    const bool is_first = sources.empty();
    const auto is_played = [played, topic = scans->name](const std::string& frame) {
      return played.contains({topic, frame});
    };
    auto source = OpenScans(path, survey, *scans,
                            is_first ? options : RecordingOptions{.no_poses = true}, is_played);
    if (!source.ok()) {
      return absl::Status(source.status().code(),
                          absl::StrCat(source.status().message(), " (", scans->name,
                                       "; --topic plays one sensor, and --rig describes each)"));
    }
    const RecordingInfo& own = (*source)->info();
    if (is_first) {
      info = own;
      info.sensor_name = name;
    } else {
      info.other_sensors.push_back(
          {name, own.sensor_model, own.calibration, info.vehicle_from_sensor * first_from_sensor});
    }
    parts.push_back(absl::StrCat(name, ": ", own.description));
    sources.push_back(*std::move(source));
  }
  info.description = absl::StrCat("a rig from tf (", absl::StrJoin(parts, "; "), ")");
  return MergeRecordings(std::move(info), std::move(sources), found.warnings);
}

// Empty if the options are about one sensor, and do not say which.
BagSensors FindSensorsWithoutChoice(const fs::path& path, const BagSurvey& survey,
                                    const RecordingOptions& options) {
  if (!options.topic.empty() || options.vehicle_from_sensor || !options.model.empty() ||
      !options.calibration_file.empty())
    return {};
  return FindSensorsOnAllTopics(survey, [&](const TopicSurvey& packets) {
    RecordingInfo ignored;
    return SetUpSensor(packets.sample, {survey.MetadataOf(packets), path}, options, &ignored).ok();
  });
}

}  // namespace

absl::StatusOr<std::unique_ptr<Recording>> OpenBagRecording(const fs::path& path,
                                                            const RecordingOptions& options) {
  const absl::StatusOr<BagSurvey> survey = BagSurvey::Take(path, options);
  if (!survey.ok()) return survey.status();
  const absl::StatusOr<const TopicSurvey*> chosen = ChooseScans(*survey, options);
  if (absl::IsNotFound(chosen.status())) return NoScans(path, *survey);
  if (chosen.ok() && !options.frame.empty()) return OpenFrame(path, *survey, **chosen, options);
  if (!options.one_sensor) {
    const BagSensors found = chosen.ok() ? FindSensorsOnTopic(*survey, **chosen)
                                         : FindSensorsWithoutChoice(path, *survey, options);
    if (found.sensors.size() > 1) return OpenSensors(path, *survey, found, options);
  }
  if (!chosen.ok()) return FileError(path, chosen.status().message());
  return OpenScans(path, *survey, **chosen, options,
                   [](const std::string& /*frame*/) { return false; });
}

}  // namespace sightline::internal

#include "clients/recordings/ros/bag_sensors.h"

#include <re2/re2.h>

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"

namespace sightline::internal {
namespace {

using Streams = std::vector<const TopicSurvey*>;

bool IsInFrameOfLidar(const BagSurvey& survey, const TopicSurvey& scans) {
  static const LazyRE2 kOtherSensor = {R"((?i)cam|optical|depth|radar|sonar)"};
  static const LazyRE2 kLidar = {R"((?i)lidar|laser)"};
  if (scans.kind == MessageKind::kPackets) return true;
  const auto has_it_as_world = [&](const auto& topic) {
    return topic.second.HoldsPoses() && topic.second.parent == scans.frame;
  };
  const std::string names = scans.name + " " + scans.frame;
  return !scans.points.empty() && !IsWorldFrame(scans.frame) && !IsBaseFrame(scans.frame) &&
         std::ranges::none_of(survey.topics, has_it_as_world) &&
         (!RE2::PartialMatch(names, *kOtherSensor) || RE2::PartialMatch(scans.frame, *kLidar));
}

void AddStreamsOf(const BagSurvey& survey, const TopicSurvey& topic, Streams* streams) {
  if (IsInFrameOfLidar(survey, topic)) streams->push_back(&topic);
  for (const TopicSurvey& other : topic.other_frames) AddStreamsOf(survey, other, streams);
}

// Nullopt unless tf joins them rigidly.
std::optional<Pose> RelativePose(const BagSurvey& survey, const TopicSurvey& a,
                                 const TopicSurvey& b) {
  const std::optional<Pose> frames = survey.frames.Rigid(a.frame, b.frame);
  if (!frames) return std::nullopt;
  return Inverse(a.frame_from_sensor) * *frames * b.frame_from_sensor;
}

// Drivers have several frames within one housing.
bool AreOfOneSensor(const BagSurvey& survey, const TopicSurvey& a, const TopicSurvey& b) {
  constexpr double kHousingM = 0.07;
  const std::optional<Pose> a_from_b = RelativePose(survey, a, b);
  return a.name != b.name && a_from_b && Norm(a_from_b->position) < kHousingM;
}

// Over the vehicle's base if tf has one, and otherwise over the top of the rigid frames.
int HeightCm(const BagSurvey& survey, const TopicSurvey& scans) {
  const std::vector<std::string> group = survey.frames.RigidGroup(scans.frame);
  const auto base = std::ranges::find_if(group, IsBaseFrame);
  const std::optional<Pose> pose =
      survey.frames.Rigid(base == group.end() ? group.front() : *base, scans.frame);
  return std::lround(100 * pose.value_or(Pose()).position.z);
}

std::string NameOfSensor(const std::string& frame, const std::vector<BagSensor>& earlier) {
  constexpr size_t kMaxLength = 28;  // Leaves room for a number.
  std::string stem = frame.empty() ? "lidar" : frame.substr(0, kMaxLength);
  std::ranges::replace_if(
      stem, [](char c) { return !absl::ascii_isalnum(c) && c != '-'; }, '_');
  std::string name = stem;
  for (int number = 2; std::ranges::count(earlier, name, &BagSensor::name) > 0; ++number)
    name = absl::StrCat(stem, "_", number);
  return name;
}

// The first of `streams` is the first sensor.
BagSensors PlaceSensors(const BagSurvey& survey, const Streams& streams) {
  BagSensors found;
  for (const TopicSurvey* scans : streams) {
    const std::optional<Pose> pose = RelativePose(survey, *streams.front(), *scans);
    if (pose && found.sensors.size() < kMaxSensors) {
      found.sensors.push_back({scans, NameOfSensor(scans->frame, found.sensors), *pose});
      continue;
    }
    found.warnings.push_back(
        absl::StrCat(scans->name, " is left out, since ",
                     pose ? absl::StrCat("a vehicle has at most ", kMaxSensors, " sensors")
                          : absl::StrCat("tf does not fix its frame \"", scans->frame, "\" to ",
                                         streams.front()->frame),
                     "; a rig file for --rig chooses the sensors and gives their mounts"));
  }
  return found;
}

}  // namespace

BagSensors FindSensorsOnTopic(const BagSurvey& survey, const TopicSurvey& first) {
  if (!IsInFrameOfLidar(survey, first)) return {};
  Streams streams;
  AddStreamsOf(survey, first, &streams);
  // The reader warns of the frames that are left out.
  return {.sensors = PlaceSensors(survey, streams).sensors};
}

BagSensors FindSensorsOnAllTopics(const BagSurvey& survey,
                                  absl::FunctionRef<bool(const TopicSurvey&)> is_decodable) {
  Streams all;
  for (const auto& [name, topic] : survey.topics) {
    if (topic.HoldsScans()) AddStreamsOf(survey, topic, &all);
  }
  const auto rawness = [&](const TopicSurvey* scans) {
    if (scans->kind == MessageKind::kCloud) return std::pair(0, scans->points.size());
    return std::pair(is_decodable(*scans) ? 1 : -1, size_t{0});
  };
  std::map<const TopicSurvey*, std::pair<int, size_t>> ranks;
  for (const TopicSurvey* scans : all) ranks[scans] = rawness(scans);
  std::ranges::stable_sort(all, std::greater(), [&](const auto* scans) { return ranks[scans]; });

  Streams streams;
  for (const TopicSurvey* scans : all) {
    const auto is_same = [&](const auto* other) { return AreOfOneSensor(survey, *other, *scans); };
    if (std::ranges::none_of(streams, is_same)) streams.push_back(scans);
  }
  // The largest group that tf joins is the vehicle.
  const auto precedence = [&, unsorted = streams](const TopicSurvey* scans) {
    const auto is_joined = [&](const auto* other) {
      return RelativePose(survey, *other, *scans).has_value();
    };
    return std::tuple(-std::ranges::count_if(unsorted, is_joined), -HeightCm(survey, *scans),
                      scans->name, scans->frame);
  };
  std::ranges::sort(streams, {}, precedence);
  return PlaceSensors(survey, streams);
}

}  // namespace sightline::internal

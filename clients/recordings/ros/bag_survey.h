// A first pass over the start of a bag, which finds its topics and its tf frames.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_BAG_SURVEY_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_BAG_SURVEY_H_

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/recordings/open_recording.h"
#include "clients/recordings/packets/sensor_survey.h"
#include "clients/recordings/ros/frame_tree.h"

namespace sightline::internal {

// What the first messages of one topic hold.
struct TopicSurvey {
  bool HoldsScans() const { return kind == MessageKind::kCloud || !sample.payloads().empty(); }
  bool HoldsPoses() const {
    // A topic with one pose is probably a navigation goal or an initial guess.
    return kind == MessageKind::kPose && messages > 1;
  }
  bool IsTf() const { return kind == MessageKind::kTransforms && !name.ends_with("_static"); }

  std::string name;
  MessageKind kind = MessageKind::kOther;
  int64_t messages = 0;
  std::string frame;   // The frame of the scans, or the frame whose poses the topic gives.
  std::string parent;  // The frame in which it gives them.
  Pose frame_from_sensor;
  std::vector<CloudPoint> points;  // Of the first cloud that has any.
  std::vector<TimeNs> stamps;      // Of the clouds in `frame`.
  // The clouds in each further frame, as if they had a topic of their own.
  std::vector<TopicSurvey> other_frames;
  std::string unread_scans;  // As from DescribeUnreadScans.
  PacketSample sample;
  std::string ouster_metadata;
};

// What a bag holds up to 5 s after its first scan. If its only poses are a link of tf that has not
// changed by then, tf is followed for up to 2 minutes, to tell a standing vehicle from a fixed
// link.
struct BagSurvey {
  static absl::StatusOr<BagSurvey> Take(const std::filesystem::path& path,
                                        const RecordingOptions& options);

  // The one topic that is `suitable`, or among those the one named `choice`. NOT_FOUND if there
  // is neither a choice nor a suitable topic. Other errors list the topics and name `flag`.
  absl::StatusOr<const TopicSurvey*> Choose(bool (*suitable)(const TopicSurvey&),
                                            const std::string& choice, const char* flag) const;

  // The Ouster metadata from the driver that published `packets`. Empty if there is none.
  std::string MetadataOf(const TopicSurvey& packets) const;

  std::map<std::string, TopicSurvey> topics;
  FrameTree frames;
  absl::Status error;  // The first, or that of a limit which ended the survey.
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_BAG_SURVEY_H_

// Parses the ROS messages that we use, in the encodings of ROS 1 and ROS 2. Frame names are
// returned without a leading slash. Errors name the topic.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_MESSAGES_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_MESSAGES_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/recordings/clouds/point_table.h"
#include "clients/recordings/recording.h"
#include "clients/recordings/ros/bag.h"

namespace sightline::internal {

enum class MessageKind : uint8_t { kOther, kCloud, kPackets, kPose, kTransforms, kText };

MessageKind KindOf(const Topic& topic);
// For a type of scans that we do not read, says what they are and what to do. Otherwise empty.
std::string DescribeUnreadScans(const Topic& topic);

struct CloudMessage {
  TimeNs stamp = 0;
  std::string frame;
  PointTable table;  // A view of the message.
};
absl::StatusOr<CloudMessage> ParseCloud(const BagMessage& message);
bool StartsLikeCloudMessage(std::string_view cdr_bytes);

struct PacketsMessage {
  std::string frame;
  Pose frame_from_sensor;  // A driver's axes need not be ours.
  PacketBatch packets;
};
absl::StatusOr<PacketsMessage> ParsePackets(const BagMessage& message);

struct Transform {
  TimeNs stamp = 0;
  std::string parent;
  std::string child;  // Empty if the message does not say.
  Pose parent_from_child;
};
// One for a message of the kind kPose, and any number for kTransforms.
absl::StatusOr<std::vector<Transform>> ParseTransforms(const BagMessage& message);

// Empty if the message is damaged.
std::string_view ParseText(const BagMessage& message);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_MESSAGES_H_

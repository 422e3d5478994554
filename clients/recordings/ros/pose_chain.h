// Composes the sensor's pose in the world from the links between the two, of which several may
// move: the vehicle's own pose, and joints such as a gimbal or a mast.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_POSE_CHAIN_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_POSE_CHAIN_H_

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "clients/recordings/poses/pose_convention.h"
#include "clients/recordings/ros/frame_tree.h"

namespace sightline::internal {

// The recent poses of one frame.
class PoseTrail {
 public:
  // A time that goes back starts the trail anew.
  void Add(const TimedPose& pose);

  bool empty() const { return poses_.empty(); }
  bool Reaches(TimeNs time) const { return !empty() && poses_.back().time >= time; }
  // Whether `time` lies between the first and the last pose, or within `margin` of them.
  bool Covers(TimeNs time, TimeNs margin) const {
    return Reaches(time - margin) && poses_.front().time <= time + margin;
  }
  // Interpolates, and keeps the first or last pose beyond the ends. The trail is not empty.
  Pose At(TimeNs time) const;

 private:
  std::deque<TimedPose> poses_;
};

struct ChainLink {
  FrameLink link;     // It counts as fixed unless it `changes`.
  std::string topic;  // Empty for tf.
};

class PoseChain {
 public:
  // `links` go from the world down. The convention is that of the first one that changes.
  PoseChain(std::vector<ChainLink> links, const PoseConvention& convention);

  // Ignores a transform that is not of the chain. Fails if it is no pose, and with
  // FAILED_PRECONDITION if it moves a link that was fixed. `topic` is empty for tf.
  absl::Status Add(const std::string& topic, const Transform& transform);

  // The poses that have become known, at the times of the link with the most messages. Each waits a
  // little for the other links, unless `at_end`.
  std::vector<TimedPose> TakeNew(bool at_end = false);

 private:
  std::vector<ChainLink> links_;
  std::vector<PoseTrail> trails_;  // For each link.
  size_t source_ = 0;              // The first link that changes.
  size_t clock_ = 0;
  PoseConverter converter_;
  std::optional<TimeNs> last_time_;
  std::deque<TimeNs> pending_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_POSE_CHAIN_H_

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_FRAME_TREE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_FRAME_TREE_H_

#include <map>
#include <optional>
#include <string>

#include "clients/recordings/ros/messages.h"

namespace sightline::internal {

// The frames that tf links. A link is rigid unless it changes, or hangs from a frame of the world.
class FrameTree {
 public:
  void Add(const Transform& transform);

  // Nothing unless rigid links join the two.
  std::optional<Pose> Rigid(const std::string& a, const std::string& b) const;  // a_from_b

  // The frame whose link to its parent carries `frame` through the world. Empty if none does.
  std::string MovingBody(const std::string& frame) const;

 private:
  struct Link {
    std::string parent;
    Pose parent_from_child;
    bool moves = false;
  };
  struct Root {
    std::string frame;
    Pose root_from_start;
  };

  // Follows rigid links upwards.
  Root RootOf(const std::string& frame) const;

  std::map<std::string, Link> links_;  // By child.
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_FRAME_TREE_H_

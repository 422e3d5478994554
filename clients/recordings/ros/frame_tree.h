#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_FRAME_TREE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_FRAME_TREE_H_

#include <map>
#include <optional>
#include <string>

#include "clients/recordings/ros/messages.h"

namespace sightline::internal {

// The tree of tf frames. A link is rigid unless its transform changes, or its parent is a world
// frame such as odom or map.
class FrameTree {
 public:
  void Add(const Transform& transform);

  // Returns nullopt unless the two frames are joined by rigid links only.
  std::optional<Pose> Rigid(const std::string& a, const std::string& b) const;  // a_from_b

  // The nearest frame at or above `frame` whose link to its parent is not rigid. Empty if there is
  // none.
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

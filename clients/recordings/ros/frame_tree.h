#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_FRAME_TREE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_FRAME_TREE_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "clients/recordings/ros/messages.h"

namespace sightline::internal {

// By their names, such as odom and map, or base_link and base_footprint.
bool IsWorldFrame(std::string_view frame);
bool IsBaseFrame(std::string_view frame);

// Whether the two differ by more than rounding.
bool Differ(const Pose& a, const Pose& b);

// The link from a frame to its parent.
struct FrameLink {
  // A vehicle may stand still during the survey, so a link from a world frame is never rigid.
  bool IsRigid() const { return !changes && !IsWorldFrame(parent); }

  std::string parent;
  std::string child;
  Pose parent_from_child;  // The first one.
  bool is_static = false;  // It came on /tf_static.
  bool changes = false;
  int64_t messages = 0;
};

// The tree of tf frames. A frame keeps its first parent.
class FrameTree {
 public:
  void Add(const Transform& transform, bool is_static);

  // Returns nullopt unless the two frames are joined by rigid links only.
  std::optional<Pose> Rigid(const std::string& a, const std::string& b) const;  // a_from_b
  // `frame`, and all frames that are so joined to it.
  std::vector<std::string> RigidGroup(const std::string& frame) const;

  // From `frame` up to its root.
  std::vector<FrameLink> LinksAbove(const std::string& frame) const;
  // Links whose product is upper_from_lower. `upper` must be rigidly joined to `lower`, or to a
  // frame above it.
  std::optional<std::vector<FrameLink>> LinksBetween(const std::string& upper,
                                                     const std::string& lower) const;
  std::vector<std::string> FramesBelow(const std::string& frame) const;

  // The frame in which tf gives the motion of the vehicle that carries `frame`. Empty if there is
  // none. A link from a world frame that never changes is only there for a viewer, unless
  // `trusts_constant`. It is then copied to `constant`.
  std::string WorldOf(const std::string& frame, bool trusts_constant,
                      std::optional<FrameLink>* constant) const;

 private:
  struct Root {
    std::string frame;
    Pose root_from_start;
  };

  // Follows rigid links upwards.
  Root RootOf(const std::string& frame) const;

  std::map<std::string, FrameLink> links_;  // By child.
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_FRAME_TREE_H_

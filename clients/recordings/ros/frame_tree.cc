#include "clients/recordings/ros/frame_tree.h"

namespace sightline::internal {
namespace {

// A vehicle may stand still during the survey, so a link from one of these frames counts as moving.
bool IsWorldFrame(const std::string& frame) {
  return frame.ends_with("odom") || frame.ends_with("map") || frame.ends_with("world");
}

}  // namespace

void FrameTree::Add(const Transform& transform) {
  Link& link =
      links_.try_emplace(transform.child, Link{transform.parent, transform.parent_from_child})
          .first->second;
  link.moves = link.moves || IsWorldFrame(link.parent) ||
               ToMatrix(link.parent_from_child) != ToMatrix(transform.parent_from_child);
}

std::optional<Pose> FrameTree::Rigid(const std::string& a, const std::string& b) const {
  const Root of_a = RootOf(a);
  const Root of_b = RootOf(b);
  if (of_a.frame != of_b.frame) return std::nullopt;
  return Inverse(of_a.root_from_start) * of_b.root_from_start;
}

std::string FrameTree::MovingBody(const std::string& frame) const {
  const std::string root = RootOf(frame).frame;
  return links_.contains(root) ? root : "";
}

FrameTree::Root FrameTree::RootOf(const std::string& frame) const {
  Root root = {frame};
  // The bound on the steps guards against a cycle.
  for (size_t step = 0; step < links_.size(); ++step) {
    const auto link = links_.find(root.frame);
    if (link == links_.end() || link->second.moves) break;
    root = {link->second.parent, link->second.parent_from_child * root.root_from_start};
  }
  return root;
}

}  // namespace sightline::internal

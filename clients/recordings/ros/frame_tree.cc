#include "clients/recordings/ros/frame_tree.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sightline::internal {

bool IsWorldFrame(std::string_view frame) {
  return frame.ends_with("odom") || frame.ends_with("map") || frame.ends_with("world") ||
         frame.ends_with("camera_init");
}

bool IsBaseFrame(std::string_view frame) {
  // A fleet puts the robot's name in front. A part's own base, such as velodyne_base_link, is none.
  frame = frame.substr(frame.rfind('/') + 1);
  return frame == "base_link" || frame == "base_footprint";
}

bool Differ(const Pose& a, const Pose& b) {
  constexpr double kRounding = 1e-6;
  return !std::ranges::equal(ToMatrix(a), ToMatrix(b),
                             [](double x, double y) { return std::abs(x - y) < kRounding; });
}

void FrameTree::Add(const Transform& transform, bool is_static) {
  constexpr size_t kMaxLinks = 2000;
  if (links_.size() == kMaxLinks && !links_.contains(transform.child)) return;
  FrameLink& link =
      links_
          .try_emplace(transform.child, FrameLink{transform.parent, transform.child,
                                                  transform.parent_from_child, is_static})
          .first->second;
  if (link.parent != transform.parent || is_static) return;
  link.is_static = false;
  link.changes = link.changes || Differ(link.parent_from_child, transform.parent_from_child);
  ++link.messages;
}

std::optional<Pose> FrameTree::Rigid(const std::string& a, const std::string& b) const {
  const Root of_a = RootOf(a);
  const Root of_b = RootOf(b);
  if (of_a.frame != of_b.frame) return std::nullopt;
  return Inverse(of_a.root_from_start) * of_b.root_from_start;
}

std::vector<std::string> FrameTree::RigidGroup(const std::string& frame) const {
  std::vector<std::string> group = {RootOf(frame).frame};
  for (const auto& [child, link] : links_) {
    if (child != group.front() && RootOf(child).frame == group.front()) group.push_back(child);
  }
  return group;
}

std::vector<FrameLink> FrameTree::LinksAbove(const std::string& frame) const {
  constexpr size_t kMaxDepth = 64;  // Guards against a cycle.
  std::vector<FrameLink> links;
  for (auto link = links_.find(frame); link != links_.end() && links.size() < kMaxDepth;
       link = links_.find(link->second.parent)) {
    links.push_back(link->second);
  }
  return links;
}

std::optional<std::vector<FrameLink>> FrameTree::LinksBetween(const std::string& upper,
                                                              const std::string& lower) const {
  std::vector<FrameLink> links = LinksAbove(lower);
  // The way goes up to `upper` itself if it can, so that each link on it keeps its name.
  auto end = std::ranges::find(links, upper, &FrameLink::parent);
  if (upper == lower) {
    end = links.begin();
  } else if (end != links.end()) {
    ++end;
  } else {
    end = std::ranges::find_if(
        links, [&](const FrameLink& link) { return Rigid(upper, link.child).has_value(); });
  }
  const std::optional<Pose> upper_from_top =
      Rigid(upper, end == links.begin() ? lower : end[-1].parent);
  if (!upper_from_top) return std::nullopt;
  links.erase(end, links.end());
  links.push_back({.parent_from_child = *upper_from_top, .is_static = true});
  std::ranges::reverse(links);
  return links;
}

std::vector<std::string> FrameTree::FramesBelow(const std::string& frame) const {
  std::vector<std::string> frames;
  for (const auto& [child, link] : links_) {
    if (std::ranges::count(LinksAbove(child), frame, &FrameLink::parent) > 0)
      frames.push_back(child);
  }
  return frames;
}

std::string FrameTree::WorldOf(const std::string& frame, bool trusts_constant,
                               std::optional<FrameLink>* constant) const {
  std::string world;
  for (const FrameLink& link : LinksAbove(frame)) {
    if (link.changes) world = link.parent;
    // What moves below the base is a joint.
    if (IsBaseFrame(link.parent)) world.clear();
    if (!IsWorldFrame(link.parent)) continue;
    if (!world.empty() || (!link.is_static && (trusts_constant || link.messages == 1)))
      return link.parent;
    if (!*constant) *constant = link;
  }
  return world;
}

FrameTree::Root FrameTree::RootOf(const std::string& frame) const {
  Root root = {frame};
  for (const FrameLink& link : LinksAbove(frame)) {
    if (!link.IsRigid()) break;
    root = {link.parent, link.parent_from_child * root.root_from_start};
  }
  return root;
}

}  // namespace sightline::internal

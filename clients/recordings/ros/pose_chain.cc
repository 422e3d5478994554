#include "clients/recordings/ros/pose_chain.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"

namespace sightline::internal {

void PoseTrail::Add(const TimedPose& pose) {
  constexpr size_t kMaxPoses = 10'000;
  if (!empty() && pose.time == poses_.back().time) return;
  if (Reaches(pose.time)) poses_.clear();
  if (poses_.size() == kMaxPoses) poses_.pop_front();
  poses_.push_back(pose);
}

Pose PoseTrail::At(TimeNs time) const {
  const auto after = std::ranges::lower_bound(poses_, time, {}, &TimedPose::time);
  if (after == poses_.end()) return poses_.back().world_from_vehicle;
  if (after == poses_.begin() || after->time == time) return after->world_from_vehicle;
  const TimedPose& before = after[-1];
  return Interpolate(before.world_from_vehicle, after->world_from_vehicle,
                     static_cast<double>(time - before.time) / (after->time - before.time));
}

PoseChain::PoseChain(std::vector<ChainLink> links, const PoseConvention& convention)
    : links_(std::move(links)), trails_(links_.size()), converter_(convention) {
  const auto rate = [](const ChainLink& part) {
    return part.link.changes ? part.link.messages : -1;
  };
  source_ = std::ranges::find_if(links_, [](const ChainLink& part) { return part.link.changes; }) -
            links_.begin();
  clock_ = std::ranges::max_element(links_, {}, rate) - links_.begin();
}

absl::Status PoseChain::Add(const std::string& topic, const Transform& transform) {
  for (size_t i = 0; i < links_.size(); ++i) {
    const FrameLink& link = links_[i].link;
    if (links_[i].topic != topic) continue;
    if (topic.empty() &&
        (link.child.empty() || link.child != transform.child || link.parent != transform.parent))
      continue;
    if (!link.changes) {
      if (!Differ(link.parent_from_child, transform.parent_from_child)) continue;
      return absl::FailedPreconditionError(
          absl::StrCat("the link from ", link.parent, " to ", link.child,
                       " begins to move after it was taken for fixed, so the sensor's poses are "
                       "wrong from here; --no-poses estimates them"));
    }
    const absl::StatusOr<Pose> pose = i == source_ ? converter_.Convert(transform.parent_from_child)
                                                   : transform.parent_from_child;
    if (!pose.ok()) return pose.status();
    trails_[i].Add({transform.stamp, *pose});
    if (i == clock_ && std::exchange(last_time_, transform.stamp) != transform.stamp)
      pending_.push_back(transform.stamp);
  }
  return absl::OkStatus();
}

std::vector<TimedPose> PoseChain::TakeNew(bool at_end) {
  constexpr TimeNs kMaxWaitNs = kNsPerSecond / 4;
  std::vector<TimedPose> poses;
  for (; !pending_.empty(); pending_.pop_front()) {
    const TimeNs time = pending_.front();
    const bool may_wait = !at_end && std::abs(pending_.back() - time) < kMaxWaitNs;
    std::optional<Pose> product = Pose();
    for (size_t i = 0; i < links_.size() && product; ++i) {
      if (!links_[i].link.changes) {
        product = *product * links_[i].link.parent_from_child;
      } else if (may_wait && !trails_[i].Reaches(time)) {
        return poses;
      } else {
        product = trails_[i].empty() ? std::nullopt : std::optional(*product * trails_[i].At(time));
      }
    }
    if (product) poses.push_back({time, *product});
  }
  return poses;
}

}  // namespace sightline::internal

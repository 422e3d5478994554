#include "engine/core/pose_buffer.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "engine/core/check.h"

namespace sightline {

absl::Status PoseBuffer::Add(const TimedPose& pose) {
  if (absl::Status status = ValidatePose(pose.world_from_vehicle); !status.ok()) return status;
  if (!IsValidTime(pose.time)) {
    return absl::InvalidArgumentError(absl::StrFormat("time %d ns is out of range", pose.time));
  }
  if (!empty() && pose.time <= newest_time()) {
    if (newest_time() - pose.time < kRestartNs) {
      return absl::InvalidArgumentError(absl::StrFormat(
          "time %d ns is not after the newest pose's, %d ns", pose.time, newest_time()));
    }
    Clear();
  }
  if (size_ == ring_.size()) {
    first_ = (first_ + 1) % ring_.size();
    --size_;
  }
  ring_[(first_ + size_++) % ring_.size()] = {pose.time, Normalised(pose.world_from_vehicle)};
  return absl::OkStatus();
}

TimeNs PoseBuffer::DistanceTo(TimeNs time) const {
  return std::max({TimeNs{0}, oldest_time() - time, time - newest_time()});
}

TimeNs PoseBuffer::IntervalAt(TimeNs time) const {
  const int after = FirstAfter(time);
  return after == 0 || after == size_ ? 0 : at(after).time - at(after - 1).time;
}

int PoseBuffer::FirstAfter(TimeNs time) const {
  int low = 0;
  for (int high = size_; low < high;) {
    const int middle = (low + high) / 2;
    if (at(middle).time <= time) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

Pose PoseBuffer::At(TimeNs time) const {
  SIGHTLINE_CHECK(!empty());
  if (size_ == 1) return at(0).world_from_vehicle;
  // Extrapolating from two poses a millisecond apart would magnify their noise.
  constexpr TimeNs kBaselineNs = 50'000'000;
  int after = FirstAfter(time);
  int before = after - 1;
  if (after == 0) {
    before = 0;
    after = std::min(FirstAfter(oldest_time() + kBaselineNs), size_ - 1);
  } else if (after == size_) {
    before = std::max(FirstAfter(newest_time() - kBaselineNs) - 1, 0);
    after = size_ - 1;
  }
  const TimedPose& a = at(before);
  const TimedPose& b = at(after);
  return Interpolate(a.world_from_vehicle, b.world_from_vehicle,
                     ToSeconds(time - a.time) / ToSeconds(b.time - a.time));
}

}  // namespace sightline

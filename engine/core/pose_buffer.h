#ifndef SIGHTLINE_ENGINE_CORE_POSE_BUFFER_H_
#define SIGHTLINE_ENGINE_CORE_POSE_BUFFER_H_

#include <vector>

#include "absl/status/status.h"
#include "engine/core/pose.h"

namespace sightline {

// The vehicle's recent poses, in a ring buffer.
class PoseBuffer {
 public:
  // A pose this much older than the newest means that the clock started again.
  static constexpr TimeNs kRestartNs = kNsPerSecond;

  explicit PoseBuffer(int capacity = 4096) : ring_(capacity) {}

  // Refuses an invalid pose, and one that is not newer than the newest. After a restart of the
  // clock the earlier poses are forgotten.
  absl::Status Add(const TimedPose& pose);
  void Clear() { size_ = 0; }

  bool empty() const { return size_ == 0; }
  // Both need a pose in the buffer.
  TimeNs oldest_time() const { return at(0).time; }
  TimeNs newest_time() const { return at(size_ - 1).time; }

  // How far `time` lies outside the buffered span; 0 within it. Needs a pose in the buffer.
  TimeNs DistanceTo(TimeNs time) const;

  // The time between the two poses around `time`; 0 outside the buffered span.
  TimeNs IntervalAt(TimeNs time) const;

  // Interpolates within the buffered span and extrapolates outside it, however far: callers bound
  // that with DistanceTo. Needs a pose in the buffer.
  Pose At(TimeNs time) const;

 private:
  const TimedPose& at(int index) const { return ring_[(first_ + index) % ring_.size()]; }
  // The index of the first pose after `time`, or size_.
  int FirstAfter(TimeNs time) const;

  std::vector<TimedPose> ring_;
  int first_ = 0;
  int size_ = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_POSE_BUFFER_H_

#ifndef SIGHTLINE_SERVICE_SESSION_SCAN_QUEUE_H_
#define SIGHTLINE_SERVICE_SESSION_SCAN_QUEUE_H_

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>

#include "engine/core/pose_buffer.h"
#include "engine/core/scan.h"
#include "service/ops/clock.h"

namespace sightline::v1 {
class PointCloud;
}  // namespace sightline::v1

namespace sightline::service_internal {

struct WaitingScan {
  uint64_t number = 0;
  TimeNs start_time = 0;
  TimeNs end_time = 0;
  Clock::time_point arrival;  // Of its last data.
  // One of the two. A cloud is organised only when its turn comes, so skipping it costs nothing.
  std::shared_ptr<const v1::PointCloud> cloud;
  Scan assembled;
  // When the scan came. Its distance from end_time is the offset between the clocks.
  std::optional<TimeNs> newest_pose_time;
};

// Scans that wait for their poses. All that sets a live session apart from a replay is decided
// here, from the data alone: no clock is read, so a replay always gives the same results.
class ScanQueue {
 public:
  enum class Fate {
    kProcess,
    kSkip,    // A live session has a newer scan.
    kNoPose,  // Its poses are too far away, and there is no waiting for others.
  };

  // `poses` must outlast the queue. If it is null, no scan needs any.
  ScanQueue(bool live, TimeNs max_extrapolation_ns, const PoseBuffer* poses)
      : live_(live), max_extrapolation_ns_(max_extrapolation_ns), poses_(poses) {}

  void Push(WaitingScan scan) { scans_.push_back(std::move(scan)); }
  // No more poses will come, so no scan waits any longer.
  void StopWaiting() { waiting_ = false; }

  // Whether the oldest scan's wait is over.
  bool HasDue() const;
  // Whether it is over because too many scans wait.
  bool IsOverfull() const;
  // Both are about the oldest scan, and need HasDue.
  Fate NextFate() const;
  WaitingScan Pop();

 private:
  bool CanBePlaced(const WaitingScan& scan) const;
  bool IsReady(const WaitingScan& scan) const;
  bool AnyIsReady(size_t first) const;

  bool live_;
  TimeNs max_extrapolation_ns_;
  const PoseBuffer* poses_;
  std::deque<WaitingScan> scans_;
  bool waiting_ = true;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_SCAN_QUEUE_H_

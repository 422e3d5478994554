#ifndef SIGHTLINE_SERVICE_SESSION_INPUT_SCAN_QUEUE_H_
#define SIGHTLINE_SERVICE_SESSION_INPUT_SCAN_QUEUE_H_

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <utility>

#include "engine/core/pose_buffer.h"
#include "engine/core/scan.h"
#include "engine/sensors/stream/stream_faults.h"
#include "service/ops/clock.h"
#include "service/publish/measurement.h"

namespace sightline::v1 {
class PointCloud;
}  // namespace sightline::v1

namespace sightline::service_internal {

// A scan in a ScanQueue.
struct WaitingScan {
  uint64_t number = 0;
  TimeNs start_time = 0;
  TimeNs end_time = 0;
  Clock::time_point arrival;  // When its last packet or its cloud arrived.
  // Only one of these is set. A cloud is organised just before processing, so skipping it is free.
  std::shared_ptr<const v1::PointCloud> cloud;
  Scan assembled;
  // The time of the newest pose when the scan arrived. Its difference from end_time estimates the
  // offset between the two clocks.
  std::optional<TimeNs> newest_pose_time;
  StreamFaults faults;
  Measurement measurement;
  size_t bytes = 0;  // The memory that it holds.
};

// Holds scans until their poses have arrived, and decides which to process and which to drop.
//
// A replay waits until the poses span a scan. A live session takes a scan as soon as the poses can
// be extrapolated to it, and skips it if a newer one is ready too. Decisions depend only on the
// data, never on the wall clock, so a replay always gives the same results.
class ScanQueue {
 public:
  enum class Action {
    kProcess,
    kSkip,    // A live session has a newer scan.
    kNoPose,  // No pose is near enough in time, and the wait is over.
  };

  // `poses` must outlast the queue. If it is null, no scan needs any.
  ScanQueue(bool live, TimeNs max_extrapolation_ns, const PoseBuffer* poses)
      : live_(live), max_extrapolation_ns_(max_extrapolation_ns), poses_(poses) {}

  // Null if scans need no poses.
  void set_poses(const PoseBuffer* poses) { poses_ = poses; }

  void Push(WaitingScan scan) {
    bytes_ += scan.bytes;
    scans_.push_back(std::move(scan));
  }
  // No more poses will come, so no scan waits any longer.
  void StopWaiting() { waiting_ = false; }

  size_t bytes() const { return bytes_; }
  bool empty() const { return scans_.empty(); }
  size_t size() const { return scans_.size(); }
  const WaitingScan& oldest() const { return scans_.front(); }
  const WaitingScan& second_oldest() const { return scans_[1]; }
  // Whether the oldest scan's wait is over.
  bool HasDue() const;
  // Whether more scans wait than the mode allows, which also ends the oldest one's wait.
  bool IsOverfull() const;
  // What to do with the oldest scan. Call it only if HasDue() is true.
  Action NextAction() const;
  // Removes the oldest scan.
  WaitingScan Pop();

 private:
  bool HasUsablePoses(const WaitingScan& scan) const;
  bool IsReady(const WaitingScan& scan) const;
  bool AnyIsReady(size_t first) const;

  bool live_;
  TimeNs max_extrapolation_ns_;
  const PoseBuffer* poses_;
  std::deque<WaitingScan> scans_;
  size_t bytes_ = 0;
  bool waiting_ = true;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_INPUT_SCAN_QUEUE_H_

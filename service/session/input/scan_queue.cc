#include "service/session/input/scan_queue.h"

#include <algorithm>
#include <utility>

#include "engine/core/check.h"
#include "service/ops/limits.h"

namespace sightline::service_internal {

// Poses arrive in order, so once any scan is ready, waiting cannot help the oldest one.
bool ScanQueue::HasDue() const {
  return !scans_.empty() && (!waiting_ || IsOverfull() || AnyIsReady(0));
}

bool ScanQueue::IsOverfull() const {
  return scans_.size() > (live_ ? kMaxWaitingLiveScans : kMaxWaitingReplayScans) ||
         (scans_.size() > 1 && bytes_ > kMaxWaitingScanBytes);
}

ScanQueue::Action ScanQueue::NextAction() const {
  SIGHTLINE_CHECK(!scans_.empty());
  if (!HasUsablePoses(scans_.front())) return Action::kNoPose;
  return live_ && (IsOverfull() || AnyIsReady(1)) ? Action::kSkip : Action::kProcess;
}

WaitingScan ScanQueue::Pop() {
  SIGHTLINE_CHECK(!scans_.empty());
  WaitingScan scan = std::move(scans_.front());
  scans_.pop_front();
  bytes_ -= scan.bytes;
  return scan;
}

bool ScanQueue::HasUsablePoses(const WaitingScan& scan) const {
  if (poses_ == nullptr) return true;
  return !poses_->empty() && poses_->DistanceTo(scan.start_time) <= max_extrapolation_ns_ &&
         poses_->DistanceTo(scan.end_time) <= max_extrapolation_ns_;
}

bool ScanQueue::IsReady(const WaitingScan& scan) const {
  if (!HasUsablePoses(scan)) return false;
  if (live_ || poses_ == nullptr) return true;
  // A scan that began before the first pose needs a second one, which gives the velocity.
  const bool start_is_known =
      poses_->oldest_time() <= scan.start_time || poses_->oldest_time() < poses_->newest_time();
  return start_is_known && poses_->newest_time() >= scan.end_time;
}

bool ScanQueue::AnyIsReady(size_t first) const {
  return std::any_of(scans_.begin() + first, scans_.end(),
                     [this](const WaitingScan& scan) { return IsReady(scan); });
}

}  // namespace sightline::service_internal

#include "clients/cli/replay/pacer.h"

#include <cstdlib>
#include <variant>

namespace sightline::cli {
namespace {

// The earliest time at which a vehicle could have sent it.
struct SendTime {
  std::optional<TimeNs> operator()(const PacketBatch& batch) const {
    return batch.empty() ? std::nullopt : std::optional(batch.back().arrival_time);
  }
  std::optional<TimeNs> operator()(const PointCloud& cloud) const { return cloud.end_time; }
  std::optional<TimeNs> operator()(const TimedPose& pose) const { return pose.time; }
  std::optional<TimeNs> operator()(const GeodeticPose& pose) const { return pose.time; }
  std::optional<TimeNs> operator()(const RecordingWarning&) const { return std::nullopt; }
};

}  // namespace

Pacer::Clock::time_point Pacer::DueTime(const Record& record) {
  const std::optional<TimeNs> time = std::visit(SendTime(), record);
  if (!time || !IsValidTime(*time)) return due_;
  if (!newest_ || std::abs(*time - *newest_) > kCutNs) newest_ = time;
  if (*time > *newest_) {
    due_ += std::chrono::nanoseconds(*time - *newest_);
    newest_ = time;
  }
  return due_;
}

}  // namespace sightline::cli

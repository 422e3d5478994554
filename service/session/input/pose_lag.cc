#include "service/session/input/pose_lag.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "absl/strings/str_format.h"

namespace sightline::service_internal {
namespace {

// Longer than the period of the slowest scans, and than the usual latency of a localiser.
constexpr TimeNs kLongLagNs = kNsPerSecond / 2;

constexpr char kFlushAdvice[] =
    "A program that prints poses into a pipe must flush each line, as under `stdbuf -oL` or "
    "`python3 -u`";

}  // namespace

void PoseLag::AddScan(TimeNs end_time, std::optional<TimeNs> newest_pose_time) {
  // A scan with a stray time, or a pause of the sensor, is no silence of the poses.
  const TimeNs elapsed = std::clamp<TimeNs>(
      end_time - std::exchange(last_end_time_, end_time).value_or(end_time), 0, kLongLagNs / 2);
  since_silence_ += elapsed;
  if (since_silence_ > kLongLagNs) ended_silence_ = 0;
  if (std::exchange(newest_pose_time_, newest_pose_time) == newest_pose_time || !newest_pose_time) {
    silence_ += elapsed;
    return;
  }
  if (silence_ > kLongLagNs) {
    ended_silence_ = silence_ + elapsed;
    since_silence_ = 0;
  }
  came_in_burst_ = ended_silence_ > 0;
  silence_ = 0;
  lag_on_arrival_ = end_time - *newest_pose_time;
}

bool PoseLag::late() const {
  const bool silent = silence_ > kLongLagNs || ended_silence_ > 0;
  // Poses that came once, far from the scans, show only that the clocks differ.
  return silent &&
         (!newest_pose_time_ || came_in_burst_ || std::abs(lag_on_arrival_) <= kLongLagNs);
}

std::string PoseLag::Describe() const {
  const double silence_s = ToSeconds(std::max(silence_, ended_silence_));
  if (!newest_pose_time_) {
    return absl::StrFormat(
        "no pose has come in %.1f s. %s. A vehicle without poses needs no_poses, or no --poses",
        silence_s, kFlushAdvice);
  }
  if (std::abs(lag_on_arrival_) <= kLongLagNs) {
    return absl::StrFormat(
        "the poses come late or too seldom, or have stopped: none came for %.1f s. Their clock is "
        "right, so do not shift their times. %s",
        silence_s, kFlushAdvice);
  }
  return absl::StrFormat(
      "the poses come late: none came for %.1f s. %s. They also seem to be on another clock: even "
      "the newest of a burst is %.1f s %s the scans",
      silence_s, kFlushAdvice, ToSeconds(std::abs(lag_on_arrival_)),
      lag_on_arrival_ > 0 ? "behind" : "ahead of");
}

}  // namespace sightline::service_internal

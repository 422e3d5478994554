#ifndef SIGHTLINE_SERVICE_SESSION_INPUT_POSE_LAG_H_
#define SIGHTLINE_SERVICE_SESSION_INPUT_POSE_LAG_H_

#include <optional>
#include <string>

#include "engine/core/time.h"

namespace sightline::service_internal {

// Tells why a live session's poses lag behind its scans.
//
// Poses on another clock come steadily, and always lag by the same. Poses that a buffer holds back
// stay away for a while, and then come in a burst whose newest one hardly lags. So the lag right
// after poses have come measures the clocks' offset, and the silence before measures the lateness.
// Time is taken from the scans, never from the server's clock.
class PoseLag {
 public:
  // Call it as each scan arrives.
  void AddScan(TimeNs end_time, std::optional<TimeNs> newest_pose_time);

  // Whether the poses are staying away, or have just ended a silence.
  bool late() const;
  // For the user, if late(): the cause and the way out.
  std::string Describe() const;

 private:
  std::optional<TimeNs> last_end_time_;
  std::optional<TimeNs> newest_pose_time_;
  TimeNs silence_ = 0;          // Since poses last came, or else since the first scan.
  TimeNs ended_silence_ = 0;    // The last long one, while scans that waited through it are left.
  TimeNs since_silence_ = 0;    // How long ago that ended.
  TimeNs lag_on_arrival_ = 0;   // Of the newest pose, when it came.
  bool came_in_burst_ = false;  // Poses have come after a silence, so they have not just stopped.
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_INPUT_POSE_LAG_H_

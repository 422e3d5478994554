#ifndef SIGHTLINE_SERVICE_SESSION_INPUT_TURN_ORDER_H_
#define SIGHTLINE_SERVICE_SESSION_INPUT_TURN_ORDER_H_

#include <array>
#include <optional>
#include <vector>

#include "engine/core/rig/sensor_health.h"
#include "engine/core/vehicle.h"

namespace sightline::service_internal {

// Decides, from the times of the data that has come, which sensor's scan a session processes next,
// and which scans give results.
//
// Scans are processed in the order of their ends. Those of the first sensor give the results. While
// it is silent or failing, those of the next sensor that works do. A result waits for a sensor only
// if that sensor's next scan should end with it or before, and only until later data shows that the
// scan is late.
class TurnOrder {
 public:
  // A scan that ends up to this much after a result still counts in it. Synchronised sensors differ
  // by less.
  static constexpr TimeNs kSlackNs = 10'000'000;

  // Unless `live`, no sensor stands in before the first has sent a scan, so that a replay's results
  // are numbered like its scans.
  TurnOrder(int sensors, bool live, TimeNs max_wait)
      : streams_(sensors), live_(live), max_wait_(max_wait) {}

  // Odometry gives poses only as far as the first sensor's scans. The others then follow the result
  // that covers them, and none stands in.
  void set_follows_odometry(bool follows) { follows_odometry_ = follows; }

  void NoteScan(int sensor, TimeNs end_time);
  // The arrival time of a packet, on the vehicle's clock.
  void NotePacket(int sensor, TimeNs time) { streams_[sensor].newest_data = time; }
  void NoteResult(int sensor, TimeNs time);
  // Whether a scan had poses and was well formed.
  void NoteUse(int sensor, TimeNs end_time, bool usable);
  // Whether its scans come, but for some time none could be used.
  bool IsFailing(int sensor) const;

  // The sensor whose scans give results now.
  int pacing_sensor() const;
  // Whether a result for this time should wait for another sensor's scan.
  bool AwaitsOthers(TimeNs result_time) const;
  // Whether a scan that gives no result should wait, because it is ahead of the results.
  bool IsEarly(TimeNs end_time) const;
  // Whether another sensor has just given a result for a later time than this scan's.
  bool IsOvertaken(int sensor, TimeNs end_time) const;

 private:
  struct Stream {
    std::optional<TimeNs> first_end;
    std::optional<TimeNs> newest_end;
    TimeNs period = 0;  // 0 until two scans have come.
    TimeNs newest_data = 0;
    std::optional<TimeNs> unusable_since;
    TimeNs unusable_for = 0;
    // By sensor: the end of its first scan that came after this one's newest.
    std::array<std::optional<TimeNs>, kMaxSensors> others_began;
  };

  // Whether `sensor` has sent nothing while `sender` has gone on. That is measured on the sender's
  // own clock, so one that is off does not matter.
  bool IsSilent(int sensor, int sender) const;

  std::vector<Stream> streams_;
  bool live_;
  TimeNs max_wait_;
  bool follows_odometry_ = false;
  std::optional<TimeNs> last_result_;
  int last_result_sensor_ = 0;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_INPUT_TURN_ORDER_H_

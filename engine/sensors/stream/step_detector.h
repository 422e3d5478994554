#ifndef SIGHTLINE_ENGINE_SENSORS_STREAM_STEP_DETECTOR_H_
#define SIGHTLINE_ENGINE_SENSORS_STREAM_STEP_DETECTOR_H_

#include <cstdint>
#include <optional>

#include "engine/core/time.h"

namespace sightline::internal {

// Tells a step of the clock that gives packets their arrival times from a stall of the receiver.
//
// Both make the packets' delay jump. After a stall the queued packets arrive in a bunch, so the
// delay falls back while the arrival time hardly advances. After a step the delay stays. So a run
// of packets with an unusual delay is cut into windows of arrival time, and is a step once two
// windows in a row have the same least delay. No stall makes the arrival time go back, so that is
// taken for a step after only a few packets.
class StepDetector {
 public:
  enum class Verdict : uint8_t {
    kNone,
    kStep,
    kDivergence,  // The delay has grown for long without settling. Given once for each run.
  };

  // `excess` is the packet's delay minus the usual one. After kStep the caller must adopt the new
  // delay as the usual one.
  Verdict Add(TimeNs excess, TimeNs arrival_time);

  // The size of the last step found. Positive if the clock jumped ahead.
  TimeNs step() const { return step_; }
  // Whether the last packet's delay is unusual, and does not look like a stall's.
  bool suspects_step() const { return suspects_step_; }

 private:
  // Consecutive packets that are all too late, or all too early.
  struct Run {
    bool late = false;
    bool began_backwards = false;  // The arrival time went back at its first packet.
    TimeNs first_arrival_time = 0;
    TimeNs first_excess = 0;
    int packets = 0;
    int windows = 0;  // Finished ones.
    TimeNs window_start = 0;
    TimeNs least_excess = 0;  // In the current window.
    TimeNs former_least_excess = 0;
  };

  Verdict Extend(Run* run, TimeNs excess, TimeNs arrival_time);

  std::optional<TimeNs> last_arrival_time_;
  std::optional<Run> run_;
  TimeNs step_ = 0;
  bool suspects_step_ = false;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_STREAM_STEP_DETECTOR_H_

#ifndef SIGHTLINE_ENGINE_SENSORS_SENSOR_CLOCK_H_
#define SIGHTLINE_ENGINE_SENSORS_SENSOR_CLOCK_H_

#include <cstdint>
#include <optional>
#include <utility>

#include "engine/core/time.h"
#include "engine/sensors/packet_decoder.h"
#include "engine/sensors/stream/step_detector.h"

namespace sightline {

// Something that happened to one of the two clocks.
struct ClockEvent {
  enum class Kind : uint8_t {
    kVehicleClockStepped,  // The packets' times have followed it, from this packet on.
    kSensorClockFroze,     // Packets take their arrival times.
    kClocksDiverge,        // The delay keeps changing, so it is not known which clock is right.
  };

  Kind kind = Kind::kVehicleClockStepped;
  TimeNs amount = 0;  // The step, or the divergence so far. Positive if the vehicle's clock gained.
};

// Maps a sensor's packet stamps to the clock of the packets' arrival times.
//
// Stamps are precise, but their origin is arbitrary. Arrival times are on the right clock, but are
// late by a varying delay. So the model is time = stamp + offset, in the hour nearest to the
// arrival. If the first stamp is within kAgreementNs of its arrival, the sensor is synchronised and
// the offset is 0. Otherwise the offset tracks the least delayed packets: it falls quickly when a
// packet seems to arrive early, and rises only as fast as a crystal can drift. It jumps only when
// one of the two clocks has been set.
class SensorClock {
 public:
  static constexpr TimeNs kAgreementNs = kNsPerSecond / 2;

  // Returns the time of the packet's first firing. Returns nullopt if the packet is very late, or
  // if the stamps have jumped and it is not yet clear that the sensor's clock was set.
  std::optional<TimeNs> TimeOf(const DecodedPacket& packet, TimeNs arrival_time);

  // Whether the time last returned may be far off.
  bool unsure() const { return frozen_ ? arrival_is_uneven_ : steps_.suspects_step(); }
  // Whether the stamps stand still, and are ignored.
  bool frozen() const { return frozen_; }
  // Returns each event once. Call it after each TimeOf.
  std::optional<ClockEvent> TakeEvent() { return std::exchange(event_, std::nullopt); }

 private:
  // Updates `frozen_`. Returns whether the head has moved on and the stamp has not.
  bool WatchForFreeze(const DecodedPacket& packet);
  // Adapts the offset to a plausible stamp, and returns the step that its time must take, or 0.
  TimeNs Follow(const DecodedPacket& packet, TimeNs delay, TimeNs arrival_time);
  // Chooses the offset afresh, and returns the packet's time. `latest_time` is the latest at which
  // the first firing can have happened: the arrival time minus the packet's duration.
  TimeNs ResetOffset(TimeNs stamp, TimeNs latest_time);
  // Whether the packet begins at the azimuth where the last accepted one ended.
  bool ContinuesLastPacket(const DecodedPacket& packet) const;
  TimeNs Accept(const DecodedPacket& packet, TimeNs time, TimeNs latest_time);

  bool has_offset_ = false;
  bool synchronised_ = false;
  TimeNs offset_ = 0;
  // The delay of the least delayed packets. Unless the sensor is synchronised, it is in the offset.
  TimeNs usual_delay_ = 0;
  int implausible_in_a_row_ = 0;
  internal::StepDetector steps_;
  std::optional<ClockEvent> event_;

  bool frozen_ = false;
  bool arrival_is_uneven_ = false;
  int against_frozen_in_a_row_ = 0;  // Packets that contradict the value of `frozen_`.
  std::optional<TimeNs> last_stamp_;
  double last_head_turns_ = 0;

  // The end time, delay and end azimuth of the last accepted packet.
  TimeNs end_time_ = 0;
  TimeNs delay_ = 0;
  double end_turns_ = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_SENSOR_CLOCK_H_

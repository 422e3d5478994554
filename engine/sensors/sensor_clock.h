#ifndef SIGHTLINE_ENGINE_SENSORS_SENSOR_CLOCK_H_
#define SIGHTLINE_ENGINE_SENSORS_SENSOR_CLOCK_H_

#include <optional>

#include "engine/core/time.h"
#include "engine/sensors/packet_decoder.h"

namespace sightline {

// Maps a sensor's packet stamps to the clock of the packets' arrival times.
//
// Stamps are precise, but their origin is arbitrary. Arrival times are on the right clock, but are
// late by a varying delay. So the model is time = stamp + offset, in the hour nearest to the
// arrival. If the first stamp is within kAgreementNs of its arrival, the sensor is synchronised and
// the offset is 0. Otherwise the offset tracks the least delayed packets: it falls quickly when a
// packet seems to arrive early, and rises only as fast as a crystal can drift.
class SensorClock {
 public:
  static constexpr TimeNs kAgreementNs = kNsPerSecond / 2;

  // Returns the time of the packet's first firing. Returns nullopt if the packet is very late, or
  // if the stamps have jumped and it is not yet clear that the sensor's clock was set.
  std::optional<TimeNs> TimeOf(const DecodedPacket& packet, TimeNs arrival_time);

 private:
  // Chooses the offset afresh, and returns the packet's time. `latest_time` is the latest at which
  // the first firing can have happened: the arrival time minus the packet's duration.
  TimeNs ResetOffset(TimeNs stamp, TimeNs latest_time);
  // Whether the packet begins at the azimuth where the last accepted one ended.
  bool ContinuesLastPacket(const DecodedPacket& packet) const;
  TimeNs Accept(const DecodedPacket& packet, TimeNs time, TimeNs latest_time);

  bool has_offset_ = false;
  bool synchronised_ = false;
  TimeNs offset_ = 0;
  int implausible_in_a_row_ = 0;

  // The end time, delay and end azimuth of the last accepted packet.
  TimeNs end_time_ = 0;
  TimeNs delay_ = 0;
  double end_turns_ = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_SENSOR_CLOCK_H_

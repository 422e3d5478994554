#ifndef SIGHTLINE_ENGINE_SENSORS_SENSOR_CLOCK_H_
#define SIGHTLINE_ENGINE_SENSORS_SENSOR_CLOCK_H_

#include <optional>

#include "engine/core/time.h"
#include "engine/sensors/packet_decoder.h"

namespace sightline {

// Puts one sensor's packets on the clock of their arrival times.
//
// Stamps are precise but may count from anything; arrival times are right but jitter. So a packet's
// time is its stamp plus an offset, in the hour nearest to its arrival. The offset is 0 for a
// sensor that agrees with the arrival times. For any other, it follows the least delayed packets.
class SensorClock {
 public:
  static constexpr TimeNs kAgreementNs = kNsPerSecond / 2;

  // The time of the packet's first firing. Nothing for a packet that cannot be placed: it is very
  // late, or the stamps have jumped and it is too early to say.
  std::optional<TimeNs> TimeOf(const DecodedPacket& packet, TimeNs arrival_time);

 private:
  // Chooses the offset, and returns the packet's time.
  TimeNs Anchor(TimeNs stamp, TimeNs latest_time);
  // Whether the packet begins where the last one that had a time ended.
  bool Follows(const DecodedPacket& packet) const;
  TimeNs Accept(const DecodedPacket& packet, TimeNs time, TimeNs latest_time);

  bool anchored_ = false;
  bool synchronised_ = false;
  TimeNs offset_ = 0;
  int doubted_in_a_row_ = 0;

  // Of the last packet that had a time.
  TimeNs end_time_ = 0;
  TimeNs delay_ = 0;
  double end_turns_ = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_SENSOR_CLOCK_H_

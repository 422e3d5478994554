#include "engine/sensors/sensor_clock.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace sightline {
namespace {

// A stamp may be this far from the expected time. It is under half of the shortest turn, so the
// error cannot move a packet into another turn.
constexpr TimeNs kSmallStepNs = 20'000'000;
// Arrival times may vary by this much, because some recorders give one time to a whole turn.
constexpr TimeNs kMaxJitterNs = 250'000'000;
// After this many implausible stamps in a row, the sensor's clock is taken to have been set.
constexpr int kMaxImplausibleStamps = 8;
// The offset falls by up to 1 % of the time that passes, and rises by up to 200 ppm, which is more
// than a crystal drifts. It settles where one packet in fifty seems to arrive early.
constexpr TimeNs kFallDivisor = 100;
constexpr TimeNs kRiseDivisor = 5000;

// Reduces a duration modulo one hour, to between -30 and +30 minutes.
TimeNs WithinHalfAnHour(TimeNs duration) {
  constexpr TimeNs kHourNs = 3600 * kNsPerSecond;
  return (duration % kHourNs + kHourNs + kHourNs / 2) % kHourNs - kHourNs / 2;
}

}  // namespace

std::optional<TimeNs> SensorClock::TimeOf(const DecodedPacket& packet, TimeNs arrival_time) {
  const TimeNs latest_time = arrival_time - packet.duration;
  if (!packet.stamp) return latest_time;
  if (!has_offset_ || implausible_in_a_row_ >= kMaxImplausibleStamps) {
    return Accept(packet, ResetOffset(*packet.stamp, latest_time), latest_time);
  }

  const TimeNs delay = WithinHalfAnHour(latest_time - *packet.stamp - offset_);
  const TimeNs time = latest_time - delay;
  // A stamp is plausible if it continues the previous one, or if the arrival time jumped with it.
  const bool continues = ContinuesLastPacket(packet);
  if (std::abs(time - end_time_) <= kSmallStepNs ||
      std::abs(delay - delay_) <= (continues ? kSmallStepNs : kMaxJitterNs)) {
    implausible_in_a_row_ = 0;
    if (!synchronised_) {
      offset_ += std::clamp(delay, -packet.duration / kFallDivisor, packet.duration / kRiseDivisor);
    }
    return Accept(packet, time, latest_time);
  }
  ++implausible_in_a_row_;
  if (!continues) return std::nullopt;
  return Accept(packet, end_time_, latest_time);
}

TimeNs SensorClock::ResetOffset(TimeNs stamp, TimeNs latest_time) {
  const TimeNs delay = WithinHalfAnHour(latest_time - stamp);
  has_offset_ = true;
  implausible_in_a_row_ = 0;
  synchronised_ = std::abs(delay) <= kAgreementNs;
  offset_ = synchronised_ ? 0 : delay;
  return latest_time - delay + offset_;
}

bool SensorClock::ContinuesLastPacket(const DecodedPacket& packet) const {
  return std::abs(std::remainder(packet.head_turns - end_turns_, 1.0)) < packet.sweep_turns / 2;
}

TimeNs SensorClock::Accept(const DecodedPacket& packet, TimeNs time, TimeNs latest_time) {
  end_time_ = time + packet.duration;
  delay_ = latest_time - time;
  end_turns_ = packet.head_turns + packet.sweep_turns;
  return time;
}

}  // namespace sightline

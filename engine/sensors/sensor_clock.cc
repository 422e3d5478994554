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
  const bool repeats_stamp = WatchForFreeze(packet);
  if (frozen_) {
    arrival_is_uneven_ =
        ContinuesLastPacket(packet) && std::abs(latest_time - end_time_) > kSmallStepNs;
    return Accept(packet, latest_time, latest_time);
  }
  if (repeats_stamp && has_offset_ && ContinuesLastPacket(packet)) {
    return Accept(packet, end_time_, latest_time);
  }
  if (!has_offset_ || implausible_in_a_row_ >= kMaxImplausibleStamps) {
    return Accept(packet, ResetOffset(*packet.stamp, latest_time), latest_time);
  }

  TimeNs time = latest_time - WithinHalfAnHour(latest_time - *packet.stamp - offset_);
  // A stamp that continues the previous one stays in its hour, however far the arrival has jumped.
  const TimeNs gap = WithinHalfAnHour(time - end_time_);
  const bool stamp_continues = std::abs(gap) <= kSmallStepNs;
  if (stamp_continues) time = end_time_ + gap;
  const TimeNs delay = latest_time - time;
  // A stamp is plausible if it continues the previous one, if the arrival time jumped with it, or
  // if its delay is the usual one again, as after a stall that lost packets.
  const bool continues = ContinuesLastPacket(packet);
  if (stamp_continues || (!continues && std::abs(delay - usual_delay_) <= kSmallStepNs) ||
      std::abs(delay - delay_) <= (continues ? kSmallStepNs : kMaxJitterNs)) {
    implausible_in_a_row_ = 0;
    return Accept(packet, time + Follow(packet, delay, arrival_time), latest_time);
  }
  ++implausible_in_a_row_;
  if (!continues) return std::nullopt;
  return Accept(packet, end_time_, latest_time);
}

bool SensorClock::WatchForFreeze(const DecodedPacket& packet) {
  const bool moved = std::exchange(last_head_turns_, packet.head_turns) != packet.head_turns;
  const bool same_stamp = std::exchange(last_stamp_, packet.stamp) == packet.stamp;
  if (!moved) return false;  // A duplicate.
  against_frozen_in_a_row_ = same_stamp == frozen_ ? 0 : against_frozen_in_a_row_ + 1;
  if (against_frozen_in_a_row_ == kMaxImplausibleStamps) {
    against_frozen_in_a_row_ = 0;
    frozen_ = !frozen_;
    has_offset_ = false;
    if (frozen_) event_ = {ClockEvent::Kind::kSensorClockFroze};
  }
  return same_stamp;
}

TimeNs SensorClock::Follow(const DecodedPacket& packet, TimeNs delay, TimeNs arrival_time) {
  using Verdict = internal::StepDetector::Verdict;
  const TimeNs excess = delay - usual_delay_;
  const Verdict verdict = steps_.Add(excess, arrival_time);
  if (verdict == Verdict::kStep) {
    TimeNs step = steps_.step() + usual_delay_;
    // A step that sets the vehicle's clock right restores a sensor's synchronisation.
    synchronised_ = std::abs(WithinHalfAnHour(offset_ + step)) <= kSmallStepNs;
    usual_delay_ = synchronised_ ? WithinHalfAnHour(offset_ + step) : 0;
    step -= usual_delay_;
    offset_ = WithinHalfAnHour(offset_ + step);
    event_ = {ClockEvent::Kind::kVehicleClockStepped, steps_.step()};
    return step;
  }
  if (verdict == Verdict::kDivergence) event_ = {ClockEvent::Kind::kClocksDiverge, excess};

  const TimeNs rise = packet.duration / kRiseDivisor;
  if (!synchronised_) {
    offset_ += std::clamp(delay, -packet.duration / kFallDivisor, rise);
  } else if (!steps_.suspects_step()) {
    usual_delay_ += std::min(excess, rise);
  }
  return 0;
}

TimeNs SensorClock::ResetOffset(TimeNs stamp, TimeNs latest_time) {
  const TimeNs delay = WithinHalfAnHour(latest_time - stamp);
  has_offset_ = true;
  implausible_in_a_row_ = 0;
  synchronised_ = std::abs(delay) <= kAgreementNs;
  offset_ = synchronised_ ? 0 : delay;
  usual_delay_ = delay - offset_;
  steps_ = {};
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

#include "engine/sensors/stream/mix_detector.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdlib>
#include <utility>

namespace sightline {

void MixDetector::Add(const DecodedPacket& packet, TimeNs arrival_time) {
  constexpr double kMinRateFactor = 1.5;
  constexpr int kMinSwitches = 5;
  constexpr TimeNs kMemoryNs = 3 * kNsPerSecond / 2;  // Longer than any window.
  if (IsDuplicate(packet)) return;
  const bool switches = SwitchesSeries(packet);
  for (Window& window : windows_) {
    const TimeNs elapsed = arrival_time - window.start.value_or(arrival_time);
    if (elapsed >= window.length && window.switches >= kMinSwitches &&
        window.packet_time > kMinRateFactor * elapsed) {
      mixed_ = true;
      last_sign_time_ = arrival_time;
    }
    if (std::abs(elapsed) >= window.length) {
      window = {std::min(2 * window.length, window.max_length), window.max_length};
    }
    if (!window.start) window.start = arrival_time;
    window.packet_time += packet.duration;
    window.switches += switches;
  }
  mixed_ = mixed_ && std::abs(arrival_time - last_sign_time_) < kMemoryNs;
}

bool MixDetector::IsDuplicate(const DecodedPacket& packet) {
  // Sensors that are locked to one clock may share stamps and azimuths, but not their returns.
  auto digest = static_cast<uint32_t>(packet.stamp.value_or(0) + packet.returns.size() + 1);
  if (!packet.returns.empty()) {
    digest ^= std::bit_cast<uint32_t>(packet.returns[packet.returns.size() / 2].x);
  }
  const double fraction = packet.head_turns - std::floor(packet.head_turns);
  const size_t slot = static_cast<size_t>(fraction * digests_.size()) % digests_.size();
  return std::exchange(digests_[slot], digest) == digest;
}

bool MixDetector::SwitchesSeries(const DecodedPacket& packet) {
  const auto continued = std::ranges::find_if(series_end_turns_, [&](double end_turns) {
    return std::abs(std::remainder(packet.head_turns - end_turns, 1.0)) < packet.sweep_turns / 2;
  });
  const bool is_known = continued != series_end_turns_.end();
  // A packet that continues none replaces the series that has been silent longest.
  const auto series = is_known ? continued : series_end_turns_.end() - 1;
  *series = packet.head_turns + packet.sweep_turns;
  std::rotate(series_end_turns_.begin(), series, series + 1);
  return is_known && series != series_end_turns_.begin();
}

}  // namespace sightline

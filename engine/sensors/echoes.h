// Sorts the echoes of one laser firing by range, for sensors in dual or triple return mode.

#ifndef SIGHTLINE_ENGINE_SENSORS_ECHOES_H_
#define SIGHTLINE_ENGINE_SENSORS_ECHOES_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "engine/core/check.h"
#include "engine/core/scan.h"
#include "engine/sensors/packet_decoder.h"

namespace sightline::internal {

struct RawEcho {
  uint32_t range = 0;  // In the packet's unit; 0 is no return.
  uint8_t intensity = 0;
};

// The distinct echoes of one firing, nearest first. Sensors order echoes by strength or time, and
// repeat an echo if they have fewer than the packet has room for.
class Echoes {
 public:
  // Ignores an empty or repeated echo. Call it at most Scan::kMaxSlices times.
  void Add(RawEcho echo) {
    const auto has_its_range = [echo](RawEcho other) { return other.range == echo.range; };
    if (echo.range == 0 || std::any_of(echoes_.begin(), echoes_.begin() + count_, has_its_range))
      return;
    SIGHTLINE_DCHECK(count_ < Scan::kMaxSlices);
    int slice = count_++;
    for (; slice > 0 && echoes_[slice - 1].range > echo.range; --slice)
      echoes_[slice] = echoes_[slice - 1];
    echoes_[slice] = echo;
  }

  int size() const { return count_; }
  RawEcho operator[](int slice) const { return echoes_[slice]; }

  // Appends a copy of `firing` for each echo. `locate(range, &copy)` sets the copy's position.
  template <typename Locate>
  void AppendTo(std::vector<LaserReturn>* returns, const LaserReturn& firing, Locate locate) const {
    for (int slice = 0; slice < count_; ++slice) {
      // Written field by field, because copying a struct that was just built stalls store
      // forwarding.
      LaserReturn& echo = returns->emplace_back();
      echo.head_lead_turns = firing.head_lead_turns;
      echo.beam_lead_turns = firing.beam_lead_turns;
      echo.delay_ns = firing.delay_ns;
      echo.ring = firing.ring;
      echo.slice = slice;
      echo.intensity = echoes_[slice].intensity;
      locate(echoes_[slice].range, &echo);
    }
  }

 private:
  std::array<RawEcho, Scan::kMaxSlices> echoes_;
  int count_ = 0;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_ECHOES_H_

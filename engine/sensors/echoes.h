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

// What one firing of one laser measured. Sensors order echoes by strength, and repeat one to fill
// the places of a packet; this keeps each once, nearest first.
class Echoes {
 public:
  // At most Scan::kMaxSlices times.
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

  // Appends a copy of `firing` for each echo, which `locate(range, &copy)` gives its position.
  template <typename Locate>
  void AppendTo(std::vector<LaserReturn>* returns, const LaserReturn& firing, Locate locate) const {
    for (int slice = 0; slice < count_; ++slice) {
      // Field by field and in place: copying a struct that was just written stalls the processor.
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

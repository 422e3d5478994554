#ifndef SIGHTLINE_ENGINE_SENSORS_STREAM_MIX_DETECTOR_H_
#define SIGHTLINE_ENGINE_SENSORS_STREAM_MIX_DETECTOR_H_

#include <array>
#include <cstdint>
#include <optional>

#include "engine/core/time.h"
#include "engine/sensors/packet_decoder.h"

namespace sightline {

// Finds that a stream holds the packets of several sensors of one model.
//
// One sensor's packets form one series, in which each begins at the azimuth where the last ended.
// Several sensors show two signs at once: packets keep switching between series, and they come at a
// multiple of the model's rate. Reordering gives only the first sign, and a bunch after a stall
// only the second. Duplicates would give both, so they are not counted. Stamps are not compared,
// because the sensors' clocks may or may not agree.
class MixDetector {
 public:
  // For the user: the cause and the way out.
  static constexpr char kAdvice[] =
      "two or more sensors seem to share one address and port: packets come at twice the model's "
      "rate or more, and their azimuths form separate series. Give each sensor its own address or "
      "destination port, and choose one with --sensor";

  void Add(const DecodedPacket& packet, TimeNs arrival_time);

  // True from the first window with both signs, until there has been none for a while.
  bool mixed() const { return mixed_; }

 private:
  struct Window {
    TimeNs length = 0;
    TimeNs max_length = 0;  // The length doubles from one window to the next, up to this.
    std::optional<TimeNs> start;
    TimeNs packet_time = 0;  // The sum of its packets' durations.
    int switches = 0;
  };

  bool IsDuplicate(const DecodedPacket& packet);
  // Adds the packet to a series. Returns true if that is a known one, but not the last packet's.
  bool SwitchesSeries(const DecodedPacket& packet);

  // By azimuth, a digest of the last packet that began there.
  std::array<uint32_t, 4096> digests_ = {};
  std::array<double, 4> series_end_turns_ = {};  // The latest series first.
  // The first starts short enough to decide before the first scan ends, and grows until jitter
  // cannot raise its rate. The second also sees a relay that passes the packets on in bursts.
  std::array<Window, 2> windows_ = {
      {{kNsPerSecond / 50, kNsPerSecond / 5}, {kNsPerSecond, kNsPerSecond}}};
  TimeNs last_sign_time_ = 0;
  bool mixed_ = false;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_STREAM_MIX_DETECTOR_H_

#ifndef SIGHTLINE_ENGINE_SENSORS_PACKET_DECODER_H_
#define SIGHTLINE_ENGINE_SENSORS_PACKET_DECODER_H_

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/core/time.h"

// Decoders give bearings in turns, clockwise from the sensor's x axis, which is how heads spin.

namespace sightline {

// One echo of one laser firing.
struct LaserReturn {
  // Metres in the sensor's frame.
  float x = 0;
  float y = 0;
  float z = 0;
  // The beam's bearing less DecodedPacket::head_turns.
  float beam_lead_turns = 0;
  int32_t delay_ns = 0;  // From DecodedPacket::time to the firing.
  uint8_t ring = 0;      // The laser's rank by elevation; 0 is the lowest.
  uint8_t slice = 0;     // The echo's rank by range; 0 is the nearest.
  uint8_t intensity = 0;
};

struct DecodedPacket {
  TimeNs time = 0;  // Of the first firing.
  // False if the packet has no stamp, so that `time` has the jitter of the network.
  bool stamped = false;
  double head_turns = 0;   // The head's bearing at `time`.
  double sweep_turns = 0;  // How far the head turns until the next packet. Positive.
  int firings = 0;         // Of the laser that fires most often.
  int slices = 0;          // The most echoes that a firing can have.
  // The echoes of one firing are adjacent, nearest first.
  std::vector<LaserReturn> returns;
};

struct SensorLayout {
  int rings = 0;
  double max_beam_lag_turns = 0;  // How far a beam can trail the head.
};

// The packet format of one family of sensors.
class PacketDecoder {
 public:
  virtual ~PacketDecoder() = default;

  virtual SensorLayout layout() const = 0;

  // Overwrites `packet` and reuses its memory. Packets must come from one sensor, since a decoder
  // learns what no single packet tells.
  virtual absl::Status Decode(std::span<const uint8_t> payload, TimeNs arrival_time,
                              DecodedPacket* packet) = 0;
};

// Letter case and punctuation in `model` do not matter. Fails with the names of the known models,
// or with what is wrong with the calibration.
absl::StatusOr<std::unique_ptr<PacketDecoder>> CreatePacketDecoder(
    std::string_view model, std::string_view calibration_text);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_PACKET_DECODER_H_

#ifndef SIGHTLINE_ENGINE_SENSORS_PACKET_DECODER_H_
#define SIGHTLINE_ENGINE_SENSORS_PACKET_DECODER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/core/time.h"

// Decoders give bearings in turns, clockwise from the sensor's x axis, which is how heads spin.

namespace sightline {

inline std::span<const uint8_t> BytesOf(std::string_view payload) {
  return {reinterpret_cast<const uint8_t*>(payload.data()), payload.size()};
}

// One echo of one laser firing.
struct LaserReturn {
  // Metres in the sensor's frame.
  float x = 0;
  float y = 0;
  float z = 0;
  // The bearings of the head and of the beam, less DecodedPacket::head_turns.
  float head_lead_turns = 0;
  float beam_lead_turns = 0;
  int32_t delay_ns = 0;   // From the packet's stamp to the firing.
  uint8_t ring = 0;       // The laser's rank by elevation; 0 is the lowest.
  uint8_t slice = 0;      // The echo's rank by range; 0 is the nearest.
  uint8_t intensity = 0;  // As the sensor sent it.
};

struct DecodedPacket {
  // Of the first firing, on the sensor's clock, from the top of any hour. Some firmware has none.
  std::optional<TimeNs> stamp;
  TimeNs duration = 0;     // Until the next packet's first firing. Positive.
  double head_turns = 0;   // The head's bearing at the first firing.
  double sweep_turns = 0;  // How far the head turns in `duration`. Positive.
  // How much farther it is known to turn before the next packet, through a blind sector.
  double skipped_turns = 0;
  // Of the laser that fires most often. If 0, the packet holds nothing and no other field counts.
  int firings = 0;
  int slices = 0;  // The most echoes that a firing can have.
  // The echoes of one firing are adjacent, nearest first.
  std::vector<LaserReturn> returns;
};

struct SensorLayout {
  int rings = 0;
  double max_beam_lag_turns = 0;  // How far a beam can trail the head.
  double zero_turns = 0;          // The bearing at which the sensor begins to count a turn.
  int firings_per_turn = 0;       // 0 where that depends on the head's speed.
  // Intensities are reflectivities in percent, with retroreflectors above 100.
  bool reports_reflectivity = true;
};

// The packet format of one family of sensors.
class PacketDecoder {
 public:
  virtual ~PacketDecoder() = default;

  virtual SensorLayout layout() const = 0;

  // Overwrites `packet` and reuses its memory. Packets must come from one sensor, since a decoder
  // learns what no single packet tells.
  virtual absl::Status Decode(std::span<const uint8_t> payload, DecodedPacket* packet) = 0;

  // False if the calibration is usable, but seems meant for another sensor than this packet's.
  // The packet must be one that Decode accepts.
  virtual bool CalibrationSuits(std::span<const uint8_t> /*payload*/) const { return true; }
};

// Letter case and punctuation in `model` do not matter. Fails with the names of the known models,
// with what is wrong with the calibration, or, as a failed precondition, because it is missing.
absl::StatusOr<std::unique_ptr<PacketDecoder>> CreatePacketDecoder(
    std::string_view model, std::string_view calibration_text);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_PACKET_DECODER_H_

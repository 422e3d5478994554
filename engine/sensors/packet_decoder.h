// The interface between the packet formats of the vendors and scan assembly.
//
// The head is the rotating part of the sensor, and a turn is one revolution. Azimuths here are in
// turns, clockwise from the sensor's x axis, because heads spin clockwise. A stamp is a packet's
// timestamp on the sensor's own clock.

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
#include "engine/sensors/stream/packet_layout.h"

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
  // The azimuths of the head and of the beam at the firing, minus DecodedPacket::head_turns.
  float head_lead_turns = 0;
  float beam_lead_turns = 0;
  int32_t delay_ns = 0;   // From the packet's stamp to the firing.
  uint8_t ring = 0;       // The laser's rank by elevation; 0 is the lowest.
  uint8_t slice = 0;      // The echo's rank by range; 0 is the nearest.
  uint8_t intensity = 0;  // As the sensor sent it.
};

// The content of one data packet, in the same form for all vendors.
struct DecodedPacket {
  // The time of the first firing, modulo one hour. Some firmware sends none.
  std::optional<TimeNs> stamp;
  TimeNs duration = 0;     // Until the next packet's first firing. Positive.
  double head_turns = 0;   // The head's azimuth at the first firing.
  double sweep_turns = 0;  // How far the head turns in `duration`. Positive.
  // The angle of a blind sector that is known to lie between this packet and the next.
  double skipped_turns = 0;
  // The number of firings of the most frequent laser. If it is 0, the packet is empty and the other
  // fields are meaningless.
  int firings = 0;
  int slices = 0;  // The most echoes that a firing can have.
  // The echoes of one firing are adjacent, nearest first.
  std::vector<LaserReturn> returns;
};

// The properties of a sensor that scan assembly needs.
struct SensorLayout {
  int rings = 0;
  double max_beam_lag_turns = 0;  // How far a beam can trail the head.
  double zero_turns = 0;          // The azimuth at which the sensor's own turn begins.
  int firings_per_turn = 0;       // 0 where that depends on the head's speed.
  // Intensities are reflectivities in percent, with retroreflectors above 100.
  bool reports_reflectivity = true;
  double max_beam_lead_turns = 0;  // How far a beam can be ahead of the head.
  PacketLayout packets;
};

// Decodes the packets of one family of sensors.
class PacketDecoder {
 public:
  virtual ~PacketDecoder() = default;

  virtual SensorLayout layout() const = 0;

  // Overwrites `packet` and reuses its memory. All packets must come from one sensor, because a
  // decoder estimates spin rate and firing pattern from consecutive ones.
  virtual absl::Status Decode(std::span<const uint8_t> payload, DecodedPacket* packet) = 0;

  // False if the calibration is valid but seems to belong to another unit than the one that sent
  // this packet. The packet must be one that Decode accepts.
  virtual bool CalibrationSuits(std::span<const uint8_t> /*payload*/) const { return true; }
};

// Letter case and punctuation in `model` do not matter. Fails if the model is unknown or the
// calibration is invalid, and with FAILED_PRECONDITION if a required calibration is missing.
absl::StatusOr<std::unique_ptr<PacketDecoder>> CreatePacketDecoder(
    std::string_view model, std::string_view calibration_text);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_PACKET_DECODER_H_

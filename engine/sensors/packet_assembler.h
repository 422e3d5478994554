#ifndef SIGHTLINE_ENGINE_SENSORS_PACKET_ASSEMBLER_H_
#define SIGHTLINE_ENGINE_SENSORS_PACKET_ASSEMBLER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "engine/core/pose.h"
#include "engine/core/scan.h"
#include "engine/sensors/packet_decoder.h"
#include "engine/sensors/sensor_clock.h"
#include "engine/sensors/turn_collector.h"

namespace sightline {

struct PacketAssemblerOptions {
  // Cuts behind the vehicle, whichever way the sensor is turned on it.
  static PacketAssemblerOptions ForMount(const Pose& vehicle_from_sensor);

  // Where one scan ends and the next begins, counter-clockwise from the sensor's x axis. Keep it
  // behind the vehicle: an object on the cut is seen in two halves, a whole turn apart.
  double cut_azimuth_rad = kPi;
};

// Turns one sensor's packets into scans. Not thread-safe.
class PacketAssembler {
 public:
  // `model` is a name such as "HDL-64E", and `calibration_text` the content of the unit's
  // calibration file. An empty model is detected from the packets; Add then reports what is wrong
  // with the calibration.
  static absl::StatusOr<std::unique_ptr<PacketAssembler>> Create(
      std::string_view model, std::string_view calibration_text,
      const PacketAssemblerOptions& options = {});

  // Decodes one UDP payload. A packet that is refused changes nothing. Call TakeScan until it
  // returns false after each one: only a few finished scans can wait.
  absl::Status Add(std::span<const uint8_t> payload, TimeNs arrival_time);

  // Finishes the turn under way, at the end of the stream.
  void Flush();

  // Swaps the oldest finished scan into `scan`, whose memory is then reused. False if none waits.
  bool TakeScan(Scan* scan) { return collector_ && collector_->TakeScan(scan); }
  // Gives a scan's memory back early. With this, two scans' worth is enough for a stream.
  void Recycle(Scan scan);

  // As given or detected. Empty until then.
  const std::string& model() const { return model_; }

 private:
  PacketAssembler(std::string_view calibration_text, const PacketAssemblerOptions& options)
      : calibration_text_(calibration_text), options_(options) {}

  absl::Status SetModel(std::string_view model);
  absl::Status Detect(std::span<const uint8_t> payload, TimeNs arrival_time);
  absl::Status Assemble(std::span<const uint8_t> payload, TimeNs arrival_time);

  std::string calibration_text_;
  PacketAssemblerOptions options_;
  // A packet that could not tell the model alone.
  std::string held_payload_;
  TimeNs held_arrival_time_ = 0;

  std::string model_;
  absl::Status model_status_;
  std::unique_ptr<PacketDecoder> decoder_;
  DecodedPacket packet_;
  SensorClock clock_;
  std::optional<internal::TurnCollector> collector_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_PACKET_ASSEMBLER_H_

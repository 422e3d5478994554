#ifndef SIGHTLINE_ENGINE_SENSORS_PACKET_ASSEMBLER_H_
#define SIGHTLINE_ENGINE_SENSORS_PACKET_ASSEMBLER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/statusor.h"
#include "engine/core/pose.h"
#include "engine/core/scan.h"
#include "engine/sensors/packet_decoder.h"
#include "engine/sensors/sensor_clock.h"
#include "engine/sensors/stream/mix_detector.h"
#include "engine/sensors/stream/stream_faults.h"
#include "engine/sensors/turn_collector.h"

namespace sightline {

struct PacketAssemblerOptions {
  // Options that put the cut behind the vehicle, however the sensor is mounted.
  static PacketAssemblerOptions ForMount(const Pose& vehicle_from_sensor);

  // Where one scan ends and the next begins, counter-clockwise from the sensor's x axis. Keep it
  // behind the vehicle: an object on the cut is seen in two halves, a whole turn apart.
  double cut_azimuth_rad = kPi;
};

// Assembles one sensor's UDP packets into scans. Not thread-safe.
//
// Each packet passes three steps. A PacketDecoder converts it to returns, the SensorClock gives it
// a time on the vehicle's clock, and the TurnCollector sorts its returns into range images.
class PacketAssembler {
 public:
  // `model` is a name such as "HDL-64E", and `calibration_text` is the content of the unit's
  // calibration file. If `model` is empty it is detected from the packets, and errors in the
  // calibration are then reported by Add.
  static absl::StatusOr<std::unique_ptr<PacketAssembler>> Create(
      std::string_view model, std::string_view calibration_text,
      const PacketAssemblerOptions& options = {});

  // Decodes one UDP payload. A packet that is refused changes nothing. After each call, call
  // TakeScan until it returns false, because at most eight finished scans are kept.
  absl::Status Add(std::span<const uint8_t> payload, TimeNs arrival_time);

  // Finishes the incomplete turn at the end of a stream.
  void Flush();
  // Forgets the incomplete turns, where the sender has left out packets on purpose.
  void DiscardOpenTurns();

  // Swaps the oldest finished scan into `scan`, whose memory is then reused. False if none waits.
  bool TakeScan(Scan* scan, StreamFaults* faults = nullptr) {
    return collector_ && collector_->TakeScan(scan, faults);
  }
  // Returns a used scan's memory for reuse. With this, a stream needs memory for only two scans.
  void Recycle(Scan scan);

  // What the last packet showed about the clocks, if anything. At a step of the vehicle's clock,
  // the scans that wait for TakeScan are the last on the former time line.
  std::optional<ClockEvent> TakeClockEvent() { return std::exchange(clock_event_, std::nullopt); }
  // Whether the latest packets seem to come from several sensors.
  bool sensors_mixed() const { return mix_.mixed(); }

  // The model that was given or detected. Empty until it is known.
  const std::string& model() const { return model_; }
  // Internal. Null until the model is known and its calibration has been read.
  const SensorLayout* layout() const { return collector_ ? &collector_->layout() : nullptr; }

 private:
  PacketAssembler(std::string_view calibration_text, const PacketAssemblerOptions& options)
      : calibration_text_(calibration_text), options_(options) {}

  absl::Status SetModel(std::string_view model);
  absl::Status Detect(std::span<const uint8_t> payload, TimeNs arrival_time);
  absl::Status Assemble(std::span<const uint8_t> payload, TimeNs arrival_time);

  std::string calibration_text_;
  PacketAssemblerOptions options_;
  // The previous packet, kept during detection because some models need two to be identified.
  std::string held_payload_;
  TimeNs held_arrival_time_ = 0;

  std::string model_;
  absl::Status model_status_;
  std::unique_ptr<PacketDecoder> decoder_;
  DecodedPacket packet_;
  MixDetector mix_;
  SensorClock clock_;
  std::optional<ClockEvent> clock_event_;
  std::optional<internal::TurnCollector> collector_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_PACKET_ASSEMBLER_H_

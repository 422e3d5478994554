#include "engine/sensors/packet_assembler.h"

#include <array>
#include <cmath>
#include <utility>

#include "absl/memory/memory.h"
#include "absl/strings/str_format.h"
#include "engine/core/range_check.h"
#include "engine/sensors/sensor_identity.h"

namespace sightline {

PacketAssemblerOptions PacketAssemblerOptions::ForMount(const Pose& vehicle_from_sensor) {
  const Vec3 ahead = Rotate(Inverse(vehicle_from_sensor).orientation, {1, 0, 0});
  return {.cut_azimuth_rad = kPi + std::atan2(ahead.y, ahead.x)};
}

absl::StatusOr<std::unique_ptr<PacketAssembler>> PacketAssembler::Create(
    std::string_view model, std::string_view calibration_text,
    const PacketAssemblerOptions& options) {
  absl::Status status =
      CheckRanges("sensor", {{"cut_azimuth_rad", options.cut_azimuth_rad, -2 * kPi, 2 * kPi}});
  if (!status.ok()) return status;
  auto assembler = absl::WrapUnique(new PacketAssembler(calibration_text, options));
  if (!model.empty()) status = assembler->SetModel(model);
  if (!status.ok()) return status;
  return assembler;
}

absl::Status PacketAssembler::Add(std::span<const uint8_t> payload, TimeNs arrival_time) {
  // The second test leaves a margin, because the packet's final time differs from its arrival time.
  if (!IsValidTime(arrival_time) || !IsValidTime(arrival_time + arrival_time / 1024)) {
    return absl::InvalidArgumentError(
        absl::StrFormat("packet's arrival time of %d ns is out of range", arrival_time));
  }
  if (model_.empty()) return Detect(payload, arrival_time);
  return model_status_.ok() ? Assemble(payload, arrival_time) : model_status_;
}

void PacketAssembler::Flush() {
  if (collector_) collector_->Flush();
}

void PacketAssembler::DiscardOpenTurns() {
  if (collector_) collector_->DiscardOpenTurns();
}

void PacketAssembler::Recycle(Scan scan) {
  if (collector_) collector_->Recycle(std::move(scan));
}

absl::Status PacketAssembler::SetModel(std::string_view model) {
  model_ = model;
  absl::StatusOr<std::unique_ptr<PacketDecoder>> decoder =
      CreatePacketDecoder(model, calibration_text_);
  model_status_ = decoder.status();
  if (!decoder.ok()) return model_status_;
  decoder_ = *std::move(decoder);
  collector_.emplace(decoder_->layout(), options_.cut_azimuth_rad);
  return absl::OkStatus();
}

absl::Status PacketAssembler::Detect(std::span<const uint8_t> payload, TimeNs arrival_time) {
  if (!MakeOfPacket(payload)) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "packet of %d bytes is not a data packet of a known Velodyne, Ouster, Hesai or RoboSense",
        payload.size()));
  }
  const std::array<std::string, 2> pair = {held_payload_,
                                           std::string(payload.begin(), payload.end())};
  const TimeNs earlier_arrival_time = std::exchange(held_arrival_time_, arrival_time);
  held_payload_ = pair[1];
  const std::string_view model = DetectModel(pair);
  if (model.empty()) {
    if (pair[0].empty()) return absl::OkStatus();
    return absl::InvalidArgumentError(
        "packets do not tell which Velodyne sent them; name the sensor's model");
  }
  if (absl::Status status = SetModel(model); !status.ok()) return status;
  // Decoding the held packet fails harmlessly if there was none, or if it came from another sensor.
  Assemble(BytesOf(pair[0]), earlier_arrival_time).IgnoreError();
  return Assemble(payload, arrival_time);
}

absl::Status PacketAssembler::Assemble(std::span<const uint8_t> payload, TimeNs arrival_time) {
  absl::Status status = decoder_->Decode(payload, &packet_);
  if (!status.ok() || packet_.firings == 0) return status;
  mix_.Add(packet_, arrival_time);
  const std::optional<TimeNs> time = clock_.TimeOf(packet_, arrival_time);
  // Mixed stamps say nothing about either clock.
  if (const std::optional<ClockEvent> event = clock_.TakeEvent(); event && !mix_.mixed()) {
    clock_event_ = event;
    if (event->kind == ClockEvent::Kind::kVehicleClockStepped) collector_->Flush();
  }
  if (!time) return status;
  if (clock_.frozen()) packet_.stamp.reset();
  collector_->Add(packet_, *time, {.time_unsure = clock_.unsure(), .sensors_mixed = mix_.mixed()});
  return status;
}

}  // namespace sightline

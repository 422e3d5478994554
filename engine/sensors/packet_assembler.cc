#include "engine/sensors/packet_assembler.h"

#include <utility>

#include "absl/memory/memory.h"
#include "absl/strings/str_format.h"
#include "engine/core/range_check.h"

namespace sightline {

absl::StatusOr<std::unique_ptr<PacketAssembler>> PacketAssembler::Create(
    std::string_view model, std::string_view calibration_text,
    const PacketAssemblerOptions& options) {
  const absl::Status status =
      CheckRanges("sensor", {{"cut_azimuth_rad", options.cut_azimuth_rad, -2 * kPi, 2 * kPi}});
  if (!status.ok()) return status;
  absl::StatusOr<std::unique_ptr<PacketDecoder>> decoder =
      CreatePacketDecoder(model, calibration_text);
  if (!decoder.ok()) return decoder.status();
  return absl::WrapUnique(new PacketAssembler(*std::move(decoder), options));
}

PacketAssembler::PacketAssembler(std::unique_ptr<PacketDecoder> decoder,
                                 const PacketAssemblerOptions& options)
    : decoder_(std::move(decoder)), collector_(decoder_->layout(), options.cut_azimuth_rad) {}

absl::Status PacketAssembler::Add(std::span<const uint8_t> payload, TimeNs arrival_time) {
  // The second test leaves room for the distance from the arrival to the packet's stamp.
  if (!IsValidTime(arrival_time) || !IsValidTime(arrival_time + arrival_time / 1024)) {
    return absl::InvalidArgumentError(
        absl::StrFormat("packet's arrival time of %d ns is out of range", arrival_time));
  }
  absl::Status status = decoder_->Decode(payload, arrival_time, &packet_);
  if (status.ok()) collector_.Add(packet_);
  return status;
}

}  // namespace sightline

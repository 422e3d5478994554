// The packet decoder for Ouster sensors.

#ifndef SIGHTLINE_ENGINE_SENSORS_OUSTER_OUSTER_DECODER_H_
#define SIGHTLINE_ENGINE_SENSORS_OUSTER_OUSTER_DECODER_H_

#include <memory>
#include <string_view>

#include "absl/status/statusor.h"
#include "engine/sensors/packet_decoder.h"

namespace sightline::internal {

// Decodes an OS0, OS1 or OS2. The metadata gives its beams and the layout of its packets.
absl::StatusOr<std::unique_ptr<PacketDecoder>> CreateOusterDecoder(std::string_view metadata_text);

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_OUSTER_OUSTER_DECODER_H_

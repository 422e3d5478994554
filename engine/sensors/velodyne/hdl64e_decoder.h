// The packet decoder for the Velodyne HDL-64E, whose packets and calibration differ from those of
// the other Velodyne models.

#ifndef SIGHTLINE_ENGINE_SENSORS_VELODYNE_HDL64E_DECODER_H_
#define SIGHTLINE_ENGINE_SENSORS_VELODYNE_HDL64E_DECODER_H_

#include <memory>
#include <string_view>

#include "absl/status/statusor.h"
#include "engine/sensors/packet_decoder.h"

namespace sightline::internal {

// Needs the unit's calibration. The variant (S1, S2 or S3) and the return mode are detected from
// the packets.
absl::StatusOr<std::unique_ptr<PacketDecoder>> CreateHdl64eDecoder(
    std::string_view calibration_text);

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_VELODYNE_HDL64E_DECODER_H_

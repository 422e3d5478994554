#ifndef SIGHTLINE_ENGINE_SENSORS_VELODYNE_HDL64E_DECODER_H_
#define SIGHTLINE_ENGINE_SENSORS_VELODYNE_HDL64E_DECODER_H_

#include <memory>
#include <string_view>

#include "absl/status/statusor.h"
#include "engine/sensors/packet_decoder.h"

namespace sightline::internal {

// Decodes the Velodyne HDL-64E. The packets tell S1, S2 and S3 apart, and single from dual return.
absl::StatusOr<std::unique_ptr<PacketDecoder>> CreateHdl64eDecoder(
    std::string_view calibration_text);

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_VELODYNE_HDL64E_DECODER_H_

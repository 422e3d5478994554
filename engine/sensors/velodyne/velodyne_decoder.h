// The packet decoder for all Velodyne models in velodyne_model.h.

#ifndef SIGHTLINE_ENGINE_SENSORS_VELODYNE_VELODYNE_DECODER_H_
#define SIGHTLINE_ENGINE_SENSORS_VELODYNE_VELODYNE_DECODER_H_

#include <memory>
#include <string_view>

#include "absl/status/statusor.h"
#include "engine/sensors/packet_decoder.h"
#include "engine/sensors/velodyne/velodyne_model.h"

namespace sightline::internal {

// If `calibration_text` is empty, the model's nominal angles are used.
absl::StatusOr<std::unique_ptr<PacketDecoder>> CreateVelodyneDecoder(
    const VelodyneModel& model, std::string_view calibration_text);

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_VELODYNE_VELODYNE_DECODER_H_

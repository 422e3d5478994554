#ifndef SIGHTLINE_ENGINE_SENSORS_HESAI_HESAI_DECODER_H_
#define SIGHTLINE_ENGINE_SENSORS_HESAI_HESAI_DECODER_H_

#include <memory>
#include <string_view>

#include "absl/status/statusor.h"
#include "engine/sensors/hesai/hesai_model.h"
#include "engine/sensors/packet_decoder.h"

namespace sightline::internal {

// The calibration is the unit's table of angles.
absl::StatusOr<std::unique_ptr<PacketDecoder>> CreateHesaiDecoder(
    const HesaiModel& model, std::string_view calibration_text);

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_HESAI_HESAI_DECODER_H_

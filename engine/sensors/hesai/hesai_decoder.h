// The packet decoder for all Hesai models in hesai_model.h.

#ifndef SIGHTLINE_ENGINE_SENSORS_HESAI_HESAI_DECODER_H_
#define SIGHTLINE_ENGINE_SENSORS_HESAI_HESAI_DECODER_H_

#include <memory>
#include <string_view>

#include "absl/status/statusor.h"
#include "engine/sensors/hesai/hesai_model.h"
#include "engine/sensors/packet_decoder.h"

namespace sightline::internal {

// `calibration_text` is the unit's angle correction file, which is required.
absl::StatusOr<std::unique_ptr<PacketDecoder>> CreateHesaiDecoder(
    const HesaiModel& model, std::string_view calibration_text);

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_HESAI_HESAI_DECODER_H_

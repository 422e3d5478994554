// The parser for the calibration files of Hesai sensors.

#ifndef SIGHTLINE_ENGINE_SENSORS_HESAI_HESAI_CALIBRATION_H_
#define SIGHTLINE_ENGINE_SENSORS_HESAI_HESAI_CALIBRATION_H_

#include <cstdint>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/sensors/laser.h"

namespace sightline {

// Reads Hesai's angle correction file: rows of channel, elevation and azimuth offset in degrees, in
// any order. Returns the lasers by channel. An error names the line or the channel, and the cause.
absl::StatusOr<std::vector<Laser>> ParseHesaiCalibration(std::string_view text);

enum class ChannelColumn : uint8_t { kRequired, kOptional };

// The same table from any vendor. Without a column of channels, the rows are in their order.
absl::StatusOr<std::vector<Laser>> ParseAngleTable(std::string_view text, ChannelColumn channels);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_HESAI_HESAI_CALIBRATION_H_

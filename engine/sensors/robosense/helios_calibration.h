// The angles of a RoboSense Helios's lasers, from a file or from the unit's device packet.

#ifndef SIGHTLINE_ENGINE_SENSORS_ROBOSENSE_HELIOS_CALIBRATION_H_
#define SIGHTLINE_ENGINE_SENSORS_ROBOSENSE_HELIOS_CALIBRATION_H_

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/sensors/laser.h"

namespace sightline {

// Reads RoboSense's angle file, which has a row of elevation and azimuth offset in degrees for each
// laser. Rows may also begin with the channel, as in Hesai's file. An error names the line.
absl::StatusOr<std::vector<Laser>> ParseHeliosCalibration(std::string_view text);

// The angles in a device packet, as such a file. Empty if `payload` is no device packet, or holds
// no angles. The packet has room for 32 lasers and does not say how many there are, so the last 16
// count only if each has an elevation of its own.
std::string HeliosCalibrationIn(std::span<const uint8_t> payload);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_ROBOSENSE_HELIOS_CALIBRATION_H_

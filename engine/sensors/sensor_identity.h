#ifndef SIGHTLINE_ENGINE_SENSORS_SENSOR_IDENTITY_H_
#define SIGHTLINE_ENGINE_SENSORS_SENSOR_IDENTITY_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

// Tells from UDP payloads which sensor sent them, and what it takes to decode them.

namespace sightline {

enum class SensorMake : uint8_t { kVelodyne, kOuster, kHesai };

// Nothing for position and IMU packets, and for other traffic. Reads a few bytes only.
std::optional<SensorMake> MakeOfPacket(std::span<const uint8_t> payload);

// The model's name for CreatePacketDecoder, from successive payloads of one sensor. Empty if they
// do not tell. One is enough, except that an HDL-32E and an early VLP-16 differ only in the time
// between two. Every Ouster is "Ouster": its metadata holds the rest.
std::string_view DetectModel(std::span<const std::string> payloads);

// For a model that cannot be decoded without its unit's calibration: a message that says which file
// that is and where users get it. Empty for other models.
std::string MissingCalibrationMessage(std::string_view model);

// Whether `text` is a calibration of `model` that suits the unit which sent `payload`. For choosing
// among files: CreatePacketDecoder says what is wrong with one.
bool CalibrationFits(std::string_view model, std::string_view text,
                     std::span<const uint8_t> payload);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_SENSOR_IDENTITY_H_

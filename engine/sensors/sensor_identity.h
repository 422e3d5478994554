// Identifies the make and model of a sensor from its UDP payloads, and checks calibration files
// against them.

#ifndef SIGHTLINE_ENGINE_SENSORS_SENSOR_IDENTITY_H_
#define SIGHTLINE_ENGINE_SENSORS_SENSOR_IDENTITY_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "engine/core/time.h"

namespace sightline {

enum class SensorMake : uint8_t { kVelodyne, kOuster, kHesai, kRoboSense };

// Returns nullopt for position packets, IMU packets and other traffic. Reads only a few bytes.
std::optional<SensorMake> MakeOfPacket(std::span<const uint8_t> payload);

// For the data packet of a LiDAR that we know but cannot decode, says what it is and what to do, as
// in "packets of a Hesai with 128 lasers ...". Otherwise empty.
std::string DescribeUnsupportedPacket(std::span<const uint8_t> payload);

// The sensor's own timestamp in any data packet but an Ouster's, from the start of the hour.
std::optional<TimeNs> StampOfPacket(std::span<const uint8_t> payload);

// Returns the model's name for CreatePacketDecoder, or an empty string if the payloads do not
// identify it. They must be consecutive packets of one sensor. One is enough, except that an
// HDL-32E and an early VLP-16 differ only in their packet interval. Every Ouster is "Ouster", and
// every Helios "Helios", since their calibration gives the rest.
std::string_view DetectModel(std::span<const std::string> payloads);

// If `model` needs a calibration file, returns a message that says which file and where to get it.
// Otherwise returns an empty string.
std::string MissingCalibrationMessage(std::string_view model);

// Whether `text` is a calibration of `model` that matches the unit which sent `payload`. Use it to
// choose among files; CreatePacketDecoder explains why a file is invalid.
bool CalibrationFits(std::string_view model, std::string_view text,
                     std::span<const uint8_t> payload);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_SENSOR_IDENTITY_H_

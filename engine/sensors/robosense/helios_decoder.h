// The packet decoder for RoboSense's Helios, with 16 or 32 lasers.
//
// All models send the same packets, and older firmware does not say which it is. So the calibration
// gives the number of lasers. What a block holds depends on that and on the return mode:
//
//   lasers  mode    a block holds                                   and lasts
//   32      single  one firing                                      55.56 us
//   32      dual    one echo of a firing; the next holds the other  55.56 us for the pair
//   16      single  two firings                                     111.12 us
//   16      dual    both echoes of one firing                       55.56 us
//
// Only device packets state the mode, so it is recognised from the data packets themselves.

#ifndef SIGHTLINE_ENGINE_SENSORS_ROBOSENSE_HELIOS_DECODER_H_
#define SIGHTLINE_ENGINE_SENSORS_ROBOSENSE_HELIOS_DECODER_H_

#include <array>
#include <memory>
#include <string_view>

#include "absl/status/statusor.h"
#include "engine/sensors/packet_decoder.h"

namespace sightline::internal {

struct HeliosModel {
  const char* name;
  int lasers;  // 0 for as many as the calibration lists.
};

inline constexpr std::array<HeliosModel, 3> kHeliosModels = {
    {{"Helios", 0}, {"Helios-16P", 16}, {"Helios-32", 32}}};

// `calibration_text` is required; see helios_calibration.h. The Helios-16P takes the first 16
// lasers of one that lists 32, as RoboSense's driver does.
absl::StatusOr<std::unique_ptr<PacketDecoder>> CreateHeliosDecoder(
    const HeliosModel& model, std::string_view calibration_text);

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_ROBOSENSE_HELIOS_DECODER_H_

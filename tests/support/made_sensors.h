#ifndef SIGHTLINE_TESTS_SUPPORT_MADE_SENSORS_H_
#define SIGHTLINE_TESTS_SUPPORT_MADE_SENSORS_H_

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "engine/sensors/sensor_identity.h"

// Packets and calibrations of every model, written from the formats and not from the decoders.

namespace sightline::test {

struct MadeSensor {
  // One of the packets of a head that turns at 10 Hz and faces forward at index 0. Every laser has
  // an echo at 10 m, and with two slices another at 20 m.
  std::string Packet(int index, int slices_sent, int64_t clock_offset_us = 0) const;
  double PacketUs(int slices_sent) const;
  std::string Calibration() const;
  // A RoboSense's, with the angles of Calibration.
  std::string DevicePacket() const;

  const char* model;
  SensorMake make;
  int rings;
  double firing_us;
  int firings;                         // Of a laser in a packet of single returns.
  const char* profile = "";            // An Ouster's, or the kind of Helios.
  std::array<int, 2> slices = {1, 2};  // The fewest and the most that it can send.
};

std::span<const MadeSensor> MadeSensors();

// The first of that model, or with that profile.
const MadeSensor& MadeSensorNamed(std::string_view name);

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_SUPPORT_MADE_SENSORS_H_

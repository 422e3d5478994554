#ifndef SIGHTLINE_CLIENTS_SIMULATOR_SENSOR_EMULATOR_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_SENSOR_EMULATOR_H_

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "clients/simulator/ray.h"
#include "clients/simulator/scene.h"
#include "engine/core/time.h"

namespace sightline::sim::internal {

struct Echo {
  double range_m = 0;  // From the ray's origin; 0 for none.
  uint8_t intensity = 0;
};

// Emulates one sensor model in single-return mode: the rays of a packet, and its encoding. It
// shares no code with the decoders, so that each tests the other. Azimuths are in turns, clockwise
// from the sensor's x axis.
class SensorEmulator {
 public:
  struct Firing {
    Laser laser;
    TimeNs delay = 0;      // From the start of the packet.
    double outward_m = 0;  // From the rotation axis to the ray's origin.
  };

  virtual ~SensorEmulator() = default;

  virtual const char* model() const = 0;
  // The content of the unit's calibration file. Empty if it needs none.
  virtual std::string Calibration() const = 0;
  // Encodes the packet that begins at `time` with the head at `head_turns`, from one echo for each
  // ray.
  virtual void Encode(double head_turns, TimeNs time, std::span<const Echo> echoes,
                      std::string* payload) const = 0;
  // The last instant up to `time` at which a packet can begin, if a turn began at 0.
  virtual TimeNs PacketStartBefore(TimeNs time) const { return time; }

  int rays() const { return static_cast<int>(rays_.size()); }
  TimeNs turn_duration() const { return turn_duration_; }
  TimeNs packet_duration() const { return packet_duration_; }

  // The rays of a packet that begins with the head at `head_turns`, in the sensor's frame.
  void Aim(double head_turns, std::span<Ray> rays) const;
  // How far one of those rays points ahead of `head_turns`.
  double LeadTurns(int ray) const;

 protected:
  SensorEmulator(std::vector<Firing> firings, TimeNs packet_duration, TimeNs turn_duration);

  const Firing& firing(int ray) const { return firings_[ray]; }
  double TurnsIn(TimeNs duration) const { return static_cast<double>(duration) / turn_duration_; }
  static void AppendLittleEndian(int64_t value, int bytes, std::string* payload);
  // Converts an intensity on a Scan's scale to the reflectivity byte of a calibrated sensor.
  static int ReflectivityOf(uint8_t intensity) { return (intensity * intensity + 127) / 255; }

 private:
  std::vector<Firing> firings_;
  TimeNs packet_duration_;
  TimeNs turn_duration_;
  std::vector<Ray> rays_;  // Of a packet that begins with the head at 0.
};

std::unique_ptr<SensorEmulator> MakeHdl64eEmulator(const BeamTable& beams, TimeNs turn_duration);
std::unique_ptr<SensorEmulator> MakeVlp16Emulator(TimeNs turn_duration);
std::unique_ptr<SensorEmulator> MakeOusterEmulator(TimeNs turn_duration);

}  // namespace sightline::sim::internal

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_SENSOR_EMULATOR_H_

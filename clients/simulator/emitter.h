#ifndef SIGHTLINE_CLIENTS_SIMULATOR_EMITTER_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_EMITTER_H_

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

// The rays and the packets of one sensor model in single return. Emitters share no code with the
// decoders, so that each checks the other. Bearings are turns, clockwise from the sensor's x axis.
class Emitter {
 public:
  static constexpr TimeNs kTurnNs = kNsPerSecond / 10;

  struct Firing {
    Laser laser;
    TimeNs delay = 0;      // From the start of the packet.
    double outward_m = 0;  // Of the ray's origin from the axis, along the head's bearing.
  };

  virtual ~Emitter() = default;

  virtual const char* model() const = 0;
  // The content of the unit's calibration file. Empty if it needs none.
  virtual std::string Calibration() const = 0;
  // Takes an echo for each ray of the packet that begins at `time`, with the head at `head_turns`.
  virtual void Encode(double head_turns, TimeNs time, std::span<const Echo> echoes,
                      std::string* payload) const = 0;
  // The last instant up to `time` at which a packet can begin, if a turn began at 0.
  virtual TimeNs PacketStartBefore(TimeNs time) const { return time; }

  int rays() const { return static_cast<int>(rays_.size()); }
  TimeNs packet_duration() const { return packet_duration_; }

  // The rays of a packet that begins with the head at `head_turns`, in the sensor's frame.
  void Aim(double head_turns, std::span<Ray> rays) const;
  // How far one of those rays points ahead of `head_turns`.
  double LeadTurns(int ray) const;

 protected:
  Emitter(std::vector<Firing> firings, TimeNs packet_duration);

  const Firing& firing(int ray) const { return firings_[ray]; }
  static double TurnsIn(TimeNs duration) { return static_cast<double>(duration) / kTurnNs; }
  static void AppendLittleEndian(int64_t value, int bytes, std::string* payload);
  // An echo's intensity is on the scale of a Scan; this is the byte of a calibrated sensor.
  static int ReflectivityOf(uint8_t intensity) { return (intensity * intensity + 127) / 255; }

 private:
  std::vector<Firing> firings_;
  TimeNs packet_duration_;
  std::vector<Ray> rays_;  // Of a packet that begins with the head at 0.
};

std::unique_ptr<Emitter> MakeHdl64eEmitter(const BeamTable& beams);
std::unique_ptr<Emitter> MakeVlp16Emitter();
std::unique_ptr<Emitter> MakeOusterEmitter();

}  // namespace sightline::sim::internal

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_EMITTER_H_

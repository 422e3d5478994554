#ifndef SIGHTLINE_CLIENTS_SIMULATOR_HDL64E_EMITTER_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_HDL64E_EMITTER_H_

#include <array>
#include <cstdint>
#include <span>
#include <string>

#include "clients/simulator/ray.h"
#include "clients/simulator/scene.h"
#include "engine/core/time.h"

namespace sightline::sim::internal {

struct Echo {
  double range_m = 0;  // From the ray's origin; 0 for none.
  uint8_t intensity = 0;
};

// The rays and the packets of a Velodyne HDL-64E S2 in single return. It shares no code with the
// decoder, so that each checks the other. Bearings are turns, clockwise from the sensor's x axis.
class Hdl64eEmitter {
 public:
  static constexpr const char* kModel = "HDL-64E";
  static constexpr int kLasers = 64;
  static constexpr int kFirings = 6;
  static constexpr int kRays = kFirings * kLasers;
  static constexpr TimeNs kFiringNs = 48'000;
  static constexpr TimeNs kPacketNs = kFirings * kFiringNs;
  static constexpr TimeNs kTurnNs = kNsPerSecond / 10;

  explicit Hdl64eEmitter(const BeamTable& beams);

  // In the ROS driver's yaml.
  std::string Calibration() const;

  // The rays of a packet that begins with the head at `head_turns`, in the sensor's frame.
  void Aim(double head_turns, std::span<Ray, kRays> rays) const;
  // How far one of those rays points ahead of `head_turns`.
  double LeadTurns(int ray) const;

  void Encode(double head_turns, TimeNs time, std::span<const Echo, kRays> echoes,
              std::string* payload) const;

 private:
  BeamTable beams_;
  std::array<Ray, kRays> rays_;  // Of a packet that begins with the head at 0.
};

}  // namespace sightline::sim::internal

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_HDL64E_EMITTER_H_

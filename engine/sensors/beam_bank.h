// Converts the raw ranges of Velodyne, Hesai and RoboSense packets to points, 32 lasers at a time.
//
// A laser points at a fixed elevation, and at the head's azimuth plus a fixed offset. Its point is
// the corrected range along that direction, plus the offset of the laser from the sensor's origin.
// An HDL-64E may also have a two-point calibration, whose range correction varies linearly between
// a near and a far target, separately along x and y.

#ifndef SIGHTLINE_ENGINE_SENSORS_BEAM_BANK_H_
#define SIGHTLINE_ENGINE_SENSORS_BEAM_BANK_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/sensors/beam.h"
#include "engine/sensors/echoes.h"

namespace sightline::internal {

// A bank is a group of this many lasers. Each is one SIMD lane, so they are decoded together.
inline constexpr int kBankLanes = 32;

template <typename Value>
using Lanes = std::array<Value, kBankLanes>;

// The raw measurements of one firing of each laser in a bank.
struct BankFiring {
  // `echo_at(lane, i)` reads a laser's echo i from the packet, for i below `echoes_per_firing`.
  template <typename EchoAt>
  BankFiring(int lanes, int echoes_per_firing, EchoAt echo_at) : slices(echoes_per_firing) {
    if (echoes_per_firing == 1) {
      for (int lane = 0; lane < lanes; ++lane) Set(lane, 0, echo_at(lane, 0));
      return;
    }
    for (int lane = 0; lane < lanes; ++lane) {
      Echoes echoes;
      for (int index = 0; index < echoes_per_firing; ++index) echoes.Add(echo_at(lane, index));
      for (int slice = 0; slice < echoes.size(); ++slice) Set(lane, slice, echoes[slice]);
    }
  }

  void Set(int lane, int slice, RawEcho echo) {
    range[slice][lane] = echo.range;
    intensity[slice][lane] = echo.intensity;
  }

  int slices;
  // By slice and lane, in the units of RawEcho.
  std::array<Lanes<uint16_t>, Scan::kMaxSlices> range = {};
  std::array<Lanes<uint8_t>, Scan::kMaxSlices> intensity = {};
  Lanes<int> azimuth = {};   // Of the head, in azimuth steps. May exceed a full turn.
  Lanes<int> delay_ns = {};  // From the packet's timestamp to the firing.
};

// The calibration of one bank, with its sines and cosines precomputed.
class BeamBank {
 public:
  // Bank n holds lasers 32 n to 32 n + 31. Lanes beyond the last laser repeat the lasers from the
  // first, which suits a VLP-16: it fires its 16 lasers twice in each block.
  static std::vector<BeamBank> FromLasers(std::span<const Laser> lasers, double range_unit_m);

  // Appends a return to `packet` for each echo of the firing.
  void Append(const BankFiring& bank_firing, DecodedPacket* packet) const;

 private:
  struct Points {
    Lanes<float> x, y, z;
  };

  void Calibrate(int lane, const Laser& laser, int ring);
  Points Locate(const Lanes<uint16_t>& range, const Lanes<SineCosine>& head) const;

  float range_unit_m_ = 0;
  Lanes<float> elevation_sine_, elevation_cosine_;
  Lanes<float> rotation_sine_, rotation_cosine_;
  Lanes<float> lead_turns_;  // How far the beam points ahead of the head.
  Lanes<float> range_correction_m_;
  Lanes<float> vertical_offset_m_;
  Lanes<float> horizontal_offset_m_;
  // The slope of the two-point calibration: how much is added to the range correction for each
  // metre that a point is nearer than the far target.
  Lanes<float> lateral_excess_ = {};
  Lanes<float> forward_excess_ = {};
  Lanes<uint8_t> ring_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_BEAM_BANK_H_

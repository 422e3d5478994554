#ifndef SIGHTLINE_ENGINE_SENSORS_BEAM_BANK_H_
#define SIGHTLINE_ENGINE_SENSORS_BEAM_BANK_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/sensors/beam.h"
#include "engine/sensors/echoes.h"

namespace sightline::internal {

// A bank is this many lasers, which vectors decode at once.
inline constexpr int kBankLanes = 32;

template <typename Value>
using Lanes = std::array<Value, kBankLanes>;

// What the lasers of one bank measured when each fired once.
struct Volley {
  // `echo_at(lane, place)` gives the packet's echoes, of which each firing has `places`.
  template <typename EchoAt>
  Volley(int lanes, int places, EchoAt echo_at) : slices(places) {
    if (places == 1) {
      for (int lane = 0; lane < lanes; ++lane) Set(lane, 0, echo_at(lane, 0));
      return;
    }
    for (int lane = 0; lane < lanes; ++lane) {
      Echoes echoes;
      for (int place = 0; place < places; ++place) echoes.Add(echo_at(lane, place));
      for (int slice = 0; slice < echoes.size(); ++slice) Set(lane, slice, echoes[slice]);
    }
  }

  void Set(int lane, int slice, RawEcho echo) {
    range[slice][lane] = echo.range;
    intensity[slice][lane] = echo.intensity;
  }

  int slices;
  std::array<Lanes<uint16_t>, Scan::kMaxSlices> range = {};  // As in RawEcho, nearest first.
  std::array<Lanes<uint8_t>, Scan::kMaxSlices> intensity = {};
  Lanes<int> azimuth = {};   // Of the head. It may exceed a turn.
  Lanes<int> delay_ns = {};  // From the packet's stamp.
};

// The calibration of one bank, ready to turn ranges into points without trigonometry.
class BeamBank {
 public:
  // Bank n holds lasers 32 n to 32 n + 31. Where they run out, it starts again with the first.
  static std::vector<BeamBank> FromLasers(std::span<const Laser> lasers, double range_unit_m);

  // Adds the volley's echoes to the packet's returns.
  void Append(const Volley& volley, DecodedPacket* packet) const;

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
  // The correction beyond the far target's, per metre short of that target.
  Lanes<float> lateral_excess_ = {};
  Lanes<float> forward_excess_ = {};
  Lanes<uint8_t> ring_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_BEAM_BANK_H_
